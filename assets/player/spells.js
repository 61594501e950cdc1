// The spells of leading on the player's scrubber.

/** A gradient with a hard-edged band for each spell, in its leader's colour. */
export function spellBands(frames) {
  const palette = frames.palettes[document.documentElement.dataset.theme] ?? frames.palettes.light;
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
