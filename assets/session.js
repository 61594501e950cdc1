// Once a session has ended, Dash would just stop answering. A reload leads to the sign-in page, and back here.
(() => {
  const send = window.fetch;
  window.fetch = async (...request) => {
    const response = await send(...request);
    if (response.status === 401) location.reload();
    return response;
  };
})();
