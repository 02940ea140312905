// Which input and band the map shows. Each page chooses for itself.
import { tint } from "./colours.js";
import { find, write } from "./dom.js";
import { frequency } from "./format.js";
import { onSlide, segments } from "./widgets.js";

/** @param {import("./store.js").Store} store */
export function showView(store) {
    const slider = find("band", HTMLInputElement);
    const { view } = store;
    /** @type {number[]} */
    let bands = [];
    /** @type {(name: string) => void} */
    let showProgramme = () => {};

    // The daemon predicts nothing for a page that nobody can see.
    const ask = () => store.send(document.hidden ? { type: "view" } : { type: "view", ...view });
    document.addEventListener("visibilitychange", ask);

    onSlide(slider, () => {
        view.band_hz = bands[slider.valueAsNumber];
        store.changed("view");
    });
    store.on(["zones"], () => {
        const group = find("programmes", HTMLElement);
        const names = store.plan.inputs.map(({ name }) => name);
        showProgramme = segments(group, names.map((name) => [name, name]), (name) => {
            view.programme = name;
            store.changed("view");
        });
        group.querySelectorAll("label")
            .forEach((each, i) => tint(each, store.programmeOf(names[i])));
    });
    store.on(["plan", "view", "link"], () => {
        const { inputs } = store.plan;
        const input = inputs.find(({ name }) => name === view.programme) || inputs[0];
        if (!input) {
            return;
        }
        bands = input.bands_hz;
        const distances = bands.map((hz) => Math.abs(Math.log(hz / view.band_hz)));
        const nearest = distances.indexOf(Math.min(...distances));
        Object.assign(view, { programme: input.name, band_hz: bands[nearest] || view.band_hz });
        showProgramme(input.name);
        Object.assign(slider, { max: bands.length - 1, value: nearest });
        slider.setAttribute("aria-valuetext", frequency(view.band_hz));
        write("band-name", frequency(view.band_hz));
        ask();
    });
}
