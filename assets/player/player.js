// The player's controls and its clock.
import { Frames } from "./frames.js";
import { Scene } from "./scene.js";
import { onTimeClick, showMoment } from "./timelines.js";

const MARKUP = `
  <div class="stage">
    <canvas role="img" aria-label="The moving group"></canvas>
    <p class="now"></p>
  </div>
  <div class="controls">
    <button class="button primary play" type="button"></button>
    <input class="scrubber" type="range" min="0" step="1" value="0" aria-label="Time">
    <span class="clock"></span>
    <select class="speed" aria-label="Speed"></select>
    <select class="view" aria-label="View">
      <option value="follow">Follow group</option>
      <option value="all">Whole route</option>
    </select>
  </div>`;

/** The speeds on offer, as a label and steps a second. */
function speeds(frames) {
  if (frames.kind === "frames") return [2, 5, 15, 30, 60, 150, 500].map((rate) => [`${rate} steps/s`, rate]);
  const factors = [0.1, 0.25, 0.5, 1, 2, 5, 10, 30].map((factor) => [`${factor}× speed`, factor]);
  const longer = [["1 min/s", 60], ["5 min/s", 300], ["20 min/s", 1200], ["1 h/s", 3600], ["6 h/s", 21600], ["1 day/s", 86400], ["1 week/s", 604800]];
  const all = [...factors, ...longer].map(([label, seconds]) => [label, seconds / frames.interval]);
  const usable = all.filter(([, rate]) => rate >= 0.5 && rate <= 2000);
  return usable.length ? usable : [["30 steps/s", 30]];
}

class Player {
  constructor(element, frames) {
    const parts = ["play", "scrubber", "clock", "speed", "view", "now"].map((name) => [name, element.querySelector(`.${name}`)]);
    Object.assign(this, Object.fromEntries(parts), { element, frames, time: 0, stale: true, jumped: true });
    this.scene = new Scene(element.querySelector("canvas"), frames);
    this.listeners = new AbortController();

    const comfortable = Math.min(40, Math.max(2, frames.steps / 30));
    const offered = speeds(frames);
    const misfit = ([, rate]) => Math.abs(Math.log(rate / comfortable));
    this.speed.append(...offered.map(([label, rate]) => new Option(label, rate)));
    this.speed.value = offered.toSorted((a, b) => misfit(a) - misfit(b))[0][1];
    this.scrubber.max = frames.steps - 1;

    this.play.addEventListener("click", () => this.setPlaying(!this.playing));
    this.scrubber.addEventListener("input", () => this.seek(this.scrubber.valueAsNumber));
    this.view.addEventListener("change", () => this.seek(this.time));
    onTimeClick((step) => this.seek(step), this.listeners.signal);
    new ResizeObserver(() => this.seek(this.time)).observe(element);
    this.setPlaying(!matchMedia("(prefers-reduced-motion: reduce)").matches);
    requestAnimationFrame((now) => this.tick(now, now));
  }

  setPlaying(playing) {
    if (playing && this.time >= this.frames.steps - 1) this.seek(0);
    this.playing = playing;
    this.play.textContent = playing ? "Pause" : "Play";
  }

  seek(time) {
    this.time = Math.min(Math.max(time, 0), this.frames.steps - 1);
    this.stale = this.jumped = true;
  }

  tick(now, before) {
    if (!this.element.isConnected) return this.listeners.abort();
    const { frames } = this;
    const seconds = Math.min((now - before) / 1000, 0.1);
    const rate = Number(this.speed.value);
    if (this.playing && frames.has(Math.floor(this.time))) {
      this.time = Math.min(this.time + seconds * rate, frames.steps - 1);
      if (this.time === frames.steps - 1) this.setPlaying(false);
      this.stale = true;
    }
    const step = Math.floor(this.time);
    frames.request(step);
    if (this.playing) frames.request(step + Math.min(Math.ceil(2 * rate), frames.blockSteps));
    if (this.stale && frames.has(step)) this.draw(step, seconds);
    else if (frames.failed) this.now.textContent = "The tracks could not be fetched. Is leaderdyn still running?";
    showMoment(this.time);
    requestAnimationFrame((next) => this.tick(next, now));
  }

  draw(step, seconds) {
    const { frames } = this;
    const present = this.scene.draw(this.time, this.view.value === "follow", this.jumped ? null : seconds);
    const leaders = present.filter((one) => one.leads).map((one) => frames.ids[one.index]);
    const leading = leaders.length ? `Leading: ${leaders.join(", ")}` : "No leader";
    const caption = !present.length ? "Nobody is tracked now" : frames.hasFactions ? leading : "";
    if (this.now.textContent !== caption) this.now.textContent = caption;
    this.clock.textContent = frames.label(step);
    this.scrubber.value = step;
    this.stale = this.jumped = false;
  }
}

export async function mount(element) {
  element.innerHTML = MARKUP;
  let player;
  try {
    player = new Player(element, await Frames.open(element.dataset.player, () => (player.stale = true)));
  } catch {
    element.querySelector(".now").textContent = "The tracks could not be fetched. Reload the page to try again.";
  }
}
