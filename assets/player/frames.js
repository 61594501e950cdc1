// The tracks as the player sees them: fetched in blocks by time, of which only the latest few are kept.
const KEPT_BLOCKS = 24;

export class Frames {
  static async open(url, onChange) {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`status ${response.status}`);
    return new Frames(url, await response.json(), onChange);
  }

  constructor(url, outline, onChange) {
    Object.assign(this, outline, { url, onChange, size: outline.ids.length, blocks: new Map(), failed: false });
  }

  /** Fetch the block that holds a step, unless it is here or on its way. */
  request(step) {
    const index = Math.floor(step / this.blockSteps);
    if (step < 0 || step >= this.steps || this.blocks.has(index)) return;
    this.blocks.set(index, null);
    if (this.blocks.size > KEPT_BLOCKS) this.blocks.delete(this.blocks.keys().next().value);
    fetch(`${this.url}/${index}`)
      .then((response) => (response.ok ? response.arrayBuffer() : Promise.reject(response.status)))
      .then((bytes) => {
        const count = bytes.byteLength / 6;
        const block = { xy: new Float32Array(bytes, 0, count), leaders: new Int16Array(bytes, count * 4, count) };
        this.blocks.set(index, block);
        this.failed = false;
      })
      .catch(() => {
        this.failed = true;
        setTimeout(() => this.blocks.delete(index) && this.onChange(), 2000);
      })
      .finally(this.onChange);
  }

  has(step) {
    return Boolean(this.#block(step));
  }

  /** [x, y] at a whole step, or null if it is missing or not fetched yet. */
  position(individual, step) {
    const xy = this.#pair("xy", individual, step);
    return xy && !Number.isNaN(xy[0]) ? xy : null;
  }

  /** The same between steps, so that slow motion is smooth. */
  positionAt(individual, time) {
    const step = Math.floor(time);
    const here = this.position(individual, step);
    const next = this.session(step + 1).step <= step && this.position(individual, step + 1);
    return here && next ? here.map((value, axis) => value + (next[axis] - value) * (time - step)) : here;
  }

  /** Up to two individuals in whose factions this one is. */
  leaders(individual, step) {
    return (this.#pair("leaders", individual, step) ?? []).filter((leader) => leader >= 0);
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

  #block(step) {
    return this.blocks.get(Math.floor(step / this.blockSteps));
  }

  #pair(name, individual, step) {
    const values = step < this.steps && this.#block(step)?.[name];
    const at = ((step % this.blockSteps) * this.size + individual) * 2;
    return values ? [values[at], values[at + 1]] : null;
  }
}
