// A table that sorts, filters and pages. layouts/components.py declares it.
(() => {
  const { createElement: h, useMemo, useState } = window.React;
  const PAGE_ROWS = 15;
  const MOST_UNPAGED = 20;
  const SECONDS = { ms: 0.001, s: 1, min: 60, h: 3600, day: 86400, days: 86400 };
  const BYTES = { kB: 1e3, MB: 1e6, GB: 1e9 };
  // A dash inside an id or a date is no minus.
  const QUANTITY = /((?:(?<![^\s(])[-+])?\d+(?:,\d{3}(?!\d))*(?:\.\d+)?(?:e[-+]\d+)?)(?:\s(ms|s|min|h|days?|[kMG]B)\b)?/;
  const BOUND = /^(?:p\s)?(under|over|about|[<>=≤≥])\s?(?=\d)/;
  const BESIDE_BOUND = { under: 1 - 1e-9, "<": 1 - 1e-9, over: 1 + 1e-9, ">": 1 + 1e-9 };
  const collator = new Intl.Collator("en");

  const childrenOf = (cell) => (Array.isArray(cell) ? cell : [cell?.props?.children ?? []].flat());
  const isNested = (cell) => cell !== null && typeof cell === "object";
  const textOf = (cell) => (isNested(cell) ? childrenOf(cell).map(textOf).join("") : String(cell ?? ""));
  const hasDownload = (cell) => isNested(cell) && (cell.props?.download !== undefined || childrenOf(cell).some(hasDownload));

  function drawn(cell) {
    if (!isNested(cell)) return cell;
    const children = childrenOf(cell).map(drawn);
    if (Array.isArray(cell)) return h(window.React.Fragment, null, ...children);
    const type = cell.namespace === "dash_html_components" ? cell.type.toLowerCase() : window[cell.namespace][cell.type];
    return h(type, { ...cell.props, children: undefined }, ...children);
  }

  // Words and numbers by turns, with durations in seconds and sizes in bytes.
  function sortKey(text) {
    const pieces = text.replaceAll("−", "-").replace(BOUND, "").split(QUANTITY);
    const key = [];
    for (let at = 0; at < pieces.length; at += 3) {
      const [words, number, unit] = [pieces[at].trim(), pieces[at + 1], pieces[at + 2]];
      if (words) key.push(words);
      if (number === undefined) break;
      const value = Number(number.replaceAll(",", "")) * (SECONDS[unit] ?? BYTES[unit] ?? 1);
      const continuesDuration = !words && SECONDS[unit] && SECONDS[pieces[at - 1]];
      key.push(continuesDuration ? key.pop() + value : value);
    }
    const beside = BESIDE_BOUND[text.match(BOUND)?.[1]];
    if (beside) key[0] *= beside;
    return key;
  }

  function compare(a, b) {
    for (let at = 0; at < Math.min(a.length, b.length); at++) {
      if (typeof a[at] !== typeof b[at]) return typeof a[at] === "number" ? -1 : 1;
      const order = typeof a[at] === "number" ? a[at] - b[at] : collator.compare(a[at], b[at]);
      if (order) return order;
    }
    return a.length - b.length;
  }

  // Empty cells come last either way.
  function sorted(records, { column, sign }) {
    const keyed = records.map((record) => [sortKey(record.texts[column] ?? ""), record]);
    return keyed.toSorted(([a], [b]) => !a.length - !b.length || sign * compare(a, b)).map(([, record]) => record);
  }

  function filtered(records, filter) {
    const words = filter.toLowerCase().split(/\s+/);
    return records.filter(({ searched }) => words.every((word) => searched.includes(word)));
  }

  function recordOf(cells, index) {
    const texts = cells.map(textOf);
    return { cells, index, texts, searched: texts.join(" ").toLowerCase() };
  }

  function Heading({ title, column, sort, setSort }) {
    const sign = sort?.column === column ? sort.sign : 0;
    const onClick = () => setSort(sign < 0 ? null : { column, sign: sign ? -1 : 1 });
    const order = sign ? { "aria-sort": sign > 0 ? "ascending" : "descending" } : null;
    return h("th", order, h("button", { className: "sorts", onClick }, drawn(title)));
  }

  function Pager({ page, total, setPage }) {
    const [first, end] = [page * PAGE_ROWS, Math.min(total, (page + 1) * PAGE_ROWS)];
    const [from, to, of] = [first + 1, end, total].map((number) => number.toLocaleString("en"));
    // A disabled button would lose the keyboard's focus.
    const turn = (label, by, isEnd) =>
      h("button", { className: "button", "aria-disabled": isEnd, onClick: () => isEnd || setPage(page + by) }, label);
    return h(
      "div",
      { className: "pager" },
      h("span", { role: "status" }, total ? `${from}–${to} of ${of}` : "No row matches"),
      turn("Previous", -1, page === 0),
      turn("Next", 1, end === total),
    );
  }

  function Table({ header, rows }) {
    const [sort, setSort] = useState(null);
    const [filter, setFilter] = useState("");
    const [wantedPage, setPage] = useState(0);
    const records = useMemo(() => rows.map(recordOf), [rows]);
    const ordered = useMemo(() => (sort ? sorted(records, sort) : records), [records, sort]);
    const isLong = rows.length > MOST_UNPAGED;
    // A list of files is a menu, in which all that is on offer should be seen.
    const isPaged = isLong && !hasDownload(rows[0]);
    const kept = isLong ? filtered(ordered, filter) : ordered;
    const page = Math.max(0, Math.min(wantedPage, Math.ceil(kept.length / PAGE_ROWS) - 1));
    const shown = isPaged ? kept.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS) : kept;
    const fromTheTop = (set) => (value) => {
      set(value);
      setPage(0);
    };

    const headings = header.map((title, column) =>
      rows.length > 1 && textOf(title) ? h(Heading, { title, column, sort, setSort: fromTheTop(setSort) }) : h("th", null, drawn(title)),
    );
    const body = shown.map(({ cells, index }) => h("tr", { key: index }, ...cells.map((cell) => h("td", null, drawn(cell)))));
    const onChange = ({ target }) => fromTheTop(setFilter)(target.value);
    const box = h("input", { type: "search", placeholder: "Filter", "aria-label": "Filter the rows", value: filter, onChange });
    return h(
      "div",
      { className: isPaged ? "data-table paged" : "data-table" },
      isLong && h("div", { className: "table-tools" }, box, isPaged && h(Pager, { page, total: kept.length, setPage })),
      h("div", { className: "table", tabIndex: 0 }, h("table", null, h("thead", null, h("tr", null, ...headings)), h("tbody", null, body))),
    );
  }

  // Dash may hand this place to another table, which must not inherit the order or the filter.
  const DataTable = ({ header, rows }) => h(Table, { key: textOf(header), header, rows });

  window.leaderdyn_components = { ...window.leaderdyn_components, DataTable };
})();
