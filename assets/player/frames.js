// The tracks as the player sees them: fetched in blocks by time, of which only the latest few are kept.
const KEPT_BLOCKS = 48;
const NOT_ANALYSED = -2;

export class Frames {
  static async open(url, onChange) {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`status ${response.status}`);
    return new Frames(url, await response.json(), onChange);
  }

  constructor(url, outline, onChange) {
    Object.assign(this, outline, { url, onChange, size: outline.ids.length, blocks: new Map(), failed: false });
    // At high speeds, blocks hold only every so-manieth step.
    this.stride = 1;
    this.bySubgroup = false;
  }

  /** Fetch the block that holds a step, unless it is here or on its way. */
  request(step) {
    if (step < 0 || step >= this.steps) return;
    const key = this.#key(step);
    if (this.blocks.has(key)) return;
    this.blocks.set(key, null);
    if (this.blocks.size > KEPT_BLOCKS) this.blocks.delete(this.blocks.keys().next().value);
    fetch(`${this.url}/${Math.floor(step / this.span)}?stride=${this.stride}${this.bySubgroup ? "&by=subgroup" : ""}`)
      .then((response) => (response.ok ? response.arrayBuffer() : Promise.reject(response.status)))
      .then((bytes) => {
        const count = bytes.byteLength / 6;
        this.blocks.set(key, { xy: new Float32Array(bytes, 0, count), leaders: new Int16Array(bytes, count * 4, count) });
        this.failed = false;
      })
      .catch(() => {
        this.failed = true;
        setTimeout(() => this.blocks.delete(key) && this.onChange(), 2000);
      })
      .finally(this.onChange);
  }

  /** The steps that one block covers. */
  get span() {
    return this.blockSteps * this.stride;
  }

  has(step) {
    return Boolean(this.blocks.get(this.#key(step)));
  }

  /** [x, y] at a whole step, or null if it is missing or not fetched yet. */
  position(individual, step) {
    const xy = this.#pair("xy", individual, step);
    return xy && !Number.isNaN(xy[0]) ? xy : null;
  }

  /** The same between steps, so that slow motion is smooth. */
  positionAt(individual, time) {
    const step = Math.floor(time / this.stride) * this.stride;
    const here = this.position(individual, step);
    const next = this.session(step + this.stride).step <= step && this.position(individual, step + this.stride);
    return here && next ? here.map((value, axis) => value + ((next[axis] - value) * (time - step)) / this.stride) : here;
  }

  /** Up to two individuals in whose factions this one is. */
  leaders(individual, step) {
    if (this.bySubgroup) return [];
    return (this.#pair("leaders", individual, step) ?? []).filter((leader) => leader >= 0);
  }

  /** The place in the palette of its subgroup's colour, which no other subgroup has then. -1 is alone, and -2 unknown. */
  subgroup(individual, step) {
    return this.#pair("leaders", individual, step)?.[0] ?? NOT_ANALYSED;
  }

  isAnalysed(step) {
    return this.#pair("leaders", 0, step)?.[0] !== NOT_ANALYSED;
  }

  /** Where a position in the data's own coordinates lies among those of the blocks. */
  fromData([x, y]) {
    return [x - this.origin[0], (y - this.origin[1]) * this.upward];
  }

  toData([x, y]) {
    return [x + this.origin[0], y * this.upward + this.origin[1]];
  }

  session(step) {
    return this.sessions.findLast((session) => session.step <= step);
  }

  /** The clock time of a step, in the data's own terms. */
  label(step) {
    const session = this.session(step);
    const time = session.time + (step - session.step) * this.interval;
    const decimals = this.interval >= 1 ? 0 : this.interval >= 0.1 ? 1 : 2;
    if (this.kind === "frames") return `frame ${Math.round(time).toLocaleString("en")}`;
    if (this.kind === "seconds") return `${time.toFixed(decimals)} s`;
    const text = new Date(Math.round(time * 1000)).toISOString().replace("T", " ");
    return text.slice(0, decimals ? 20 + decimals : 19) + (this.kind === "utc" ? " UTC" : "");
  }

  #key(step) {
    return Math.floor(step / this.span) * 64 + 32 * this.bySubgroup + Math.log2(this.stride);
  }

  #pair(name, individual, step) {
    const values = step >= 0 && step < this.steps && this.blocks.get(this.#key(step))?.[name];
    const at = (Math.floor((step % this.span) / this.stride) * this.size + individual) * 2;
    return values ? [values[at], values[at + 1]] : null;
  }
}
