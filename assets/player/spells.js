// The spells of leading on the player's scrubber, and who leads just now.

const paletteOf = (frames) => frames.palettes[document.documentElement.dataset.theme] ?? frames.palettes.light;

/** A gradient with a hard-edged band for each spell, in its leader's colour. */
export function spellBands(frames) {
  const palette = paletteOf(frames);
  const at = (step) => `${(100 * step) / frames.steps}%`;
  const bands = (frames.spells ?? []).map(
    ([start, end, leader]) => `transparent 0 ${at(start)}, ${palette[leader]} 0 max(${at(end)}, ${at(start)} + 2px)`,
  );
  return bands.length ? `linear-gradient(90deg, ${bands.join(", ")}, transparent 0)` : "none";
}

/** The first step of the next spell, coming round to the first after the last; undefined if there is none. */
export function nextSpell(frames, time) {
  const starts = (frames.spells ?? []).map(([start]) => start);
  return starts.find((start) => start > time) ?? starts[0];
}

/** Writes a caption, with each of the `leaders` after it as a chip, so that an id is not taken for a count. */
export function showCaption(element, caption, frames, leaders) {
  const palette = paletteOf(frames);
  const key = JSON.stringify([caption, leaders.map((at) => [at, palette[at]])]);
  if (element.dataset.shown === key && element.textContent.startsWith(caption)) return;
  element.dataset.shown = key;
  const chips = leaders.map((at) => {
    const chip = Object.assign(document.createElement("span"), { className: "chip", textContent: frames.ids[at] });
    chip.style.setProperty("--own", palette[at]);
    return chip;
  });
  element.replaceChildren(...[caption, ...chips.flatMap((chip, at) => [at ? ", " : ": ", chip])].filter(Boolean));
}
