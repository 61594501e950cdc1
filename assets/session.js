// Once a session has ended, Dash would just stop answering. A reload leads to the sign-in page, and back here.
(() => {
  const send = window.fetch;
  // Dash stops following a job at the first fault. The job outlives a restart of the server, so ask until it is back.
  const insist = async (...request) => {
    for (;;) {
      const response = await send(...request).catch(() => null);
      if (response && ![502, 503, 504].includes(response.status)) return response;
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
  };
  window.fetch = async (...request) => {
    const response = await (/[?&]cacheKey=/.test(request[0]) ? insist : send)(...request);
    if (response.status === 401) location.reload();
    return response;
  };
})();
