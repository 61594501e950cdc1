// The player's menu: what is drawn, and on what. Nothing is fetched from elsewhere until its button is pressed.
import { Arena, Tiles } from "./backdrops.js";

const LABELLED_GROUP = 20;
const MAPS = {
  streets: { address: "https://tile.openstreetmap.org/{z}/{x}/{y}.png", credit: "© OpenStreetMap contributors" },
  satellite: {
    address: "https://server.arcgisonline.com/ArcGIS/rest/services/World_Imagery/MapServer/tile/{z}/{y}/{x}",
    credit: "Powered by Esri. Source: Esri, Vantor, Earthstar Geographics, and the GIS User Community",
  },
};

export const OPTIONS = `
  <div class="options" hidden>
    <div class="layers">
      ${["Trails", "Arrows", "Labels"].map((name) => `<label><input type="checkbox" name="${name.toLowerCase()}" checked> ${name}</label>`).join("")}
    </div>
    <label class="wide">Base map
      <select name="base">
        <option value="">None</option>
        <option value="streets">Streets</option>
        <option value="satellite">Satellite</option>
        <option value="own">My own tile address</option>
        <option value="arena">A picture of the arena</option>
      </select>
    </label>
    <label class="wide" data-for="own">Tile address <input type="url" name="address" placeholder="https://…/{z}/{x}/{y}.png"></label>
    <label class="wide" data-for="arena">Picture <input type="file" name="picture" accept="image/*"></label>
    <div class="edges" data-for="arena">
      ${["Left x", "Right x", "Top y", "Bottom y"].map((name) => `<label>${name} <input type="number" step="any"></label>`).join("")}
    </div>
    <p class="help about-map" role="status"></p>
    <button class="button" type="button" name="load" data-for="streets satellite own">Show the map</button>
    <p class="help">Keys: space plays. ← → step, with Shift by 100. ↑ ↓ speed. + − zoom. W A S D pan.
      0 follows the group. [ ] change session. F is full screen.</p>
  </div>`;

export function connectOptions(element, scene, redraw) {
  const { frames, world } = scene;
  const named = (name) => element.querySelector(`.options [name=${name}]`);
  const [about, credit] = [".about-map", ".credit"].map((part) => element.querySelector(part));
  const edges = [...element.querySelectorAll(".edges input")];
  const show = (backdrop, text = "") => {
    scene.backdrop = backdrop;
    credit.textContent = text;
    redraw();
  };

  named("labels").checked = scene.layers.labels = frames.size <= LABELLED_GROUP;
  for (const layer of Object.keys(scene.layers)) {
    named(layer).addEventListener("change", ({ target }) => ((scene.layers[layer] = target.checked), redraw()));
  }

  const map = () => MAPS[named("base").value] ?? { address: named("address").value.trim() };
  const host = () => URL.canParse(map().address) && /^https?:/.test(map().address) && new URL(map().address).host;
  function explain() {
    const base = named("base").value;
    for (const part of element.querySelectorAll("[data-for]")) part.hidden = !part.dataset.for.split(" ").includes(base);
    if (base === "arena") about.textContent = "The picture stays in this browser. Give the coordinates of its edges.";
    else if (base) about.textContent = `This contacts a third party, ${host() || "the server that you name"}, which then sees where your animals are.`;
    else about.textContent = frames.centre ? "" : "Street and satellite maps need tracks in longitude and latitude.";
  }
  for (const option of named("base").options) option.disabled = !frames.centre && !["", "arena"].includes(option.value);
  named("base").addEventListener("change", () => (show(null), explain()));
  named("address").addEventListener("input", explain);
  explain();

  named("load").addEventListener("click", () => {
    const { address, credit: text } = map();
    if (!host() || !["{x}", "{y}", "{z}"].every((part) => address.includes(part))) {
      about.textContent = "Give an address that begins with https:// or http://, and has {z}, {x} and {y} in it.";
      return;
    }
    const name = host();
    const sayMissing = () => (credit.textContent = `Some of the map could not be fetched from ${name}.\n${text ?? ""}`.trim());
    show(new Tiles(address, redraw, sayMissing), text ?? name);
  });

  named("picture").addEventListener("change", async ({ target }) => {
    const image = await createImageBitmap(target.files[0]).catch(() => null);
    if (!image) return void (about.textContent = "That file is not a picture that this browser reads. Choose a PNG or a JPEG.");
    const [[left, top], [right, bottom]] = [-1, 1].map((side) => frames.toData([world.centre[0] + side * world.reach[0], world.centre[1] - side * world.reach[1]]));
    const guess = frames.unit === "px" ? [0, image.width, 0, image.height] : [left, right, top, bottom];
    edges.forEach((input, at) => (input.value = Number(guess[at].toPrecision(7))));
    show(new Arena(image, () => edges.map((input) => input.valueAsNumber)));
  });
  for (const input of edges) input.addEventListener("input", redraw);
}
