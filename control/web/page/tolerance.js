// The errors that the design allows for.
import { find, write } from "./dom.js";
import { hasEffect, settingRow } from "./settings.js";

/** @type {Record<string, import("./settings.js").Look>} */
const LOOKS = {
    position: { label: "Place, m", name: "Place tolerance, in metres", travel: [0, 0.1],
        step: 0.005 },
    heading: { label: "Turn, °", name: "Turn tolerance, in degrees", travel: [0, 45] },
    temperature: { label: "Air, K", name: "Air temperature tolerance, in kelvin", travel: [0, 5],
        step: 0.25 },
    gain_db: { label: "Gain, dB", name: "Gain tolerance, in dB", travel: [0, 3], step: 0.1 },
    phase: { label: "Phase, °", name: "Phase tolerance, in degrees", travel: [0, 20], step: 0.5 },
};

const METHODS_WITHOUT = ["ds", "synthesis", "file"];

/** @param {import("./store.js").Store} store @param {string} key */
function isActive(store, key) {
    /** @param {string} zone */
    const turns = (zone) =>
        hasEffect(store, "zones.<name>", "heading", (other) => store.get(`/zone/${zone}/${other}`));
    const methods = store.programmeNames()
        .map((programme) => String(store.get(`${store.base(programme)}/design/method`)));
    return methods.some((method) => !METHODS_WITHOUT.includes(method)) &&
        (key !== "heading" || store.zoneNames().some(turns));
}

/** @param {import("./store.js").Store} store */
export function showTolerance(store) {
    /** @type {ReturnType<typeof settingRow>[]} */
    let controls = [];
    store.on(["zones"], () => {
        controls = Object.entries(LOOKS).map(([key, look]) => settingRow({ key,
            param: store.param(`tolerance.${key}`),
            get: () => store.get(`/tolerance/${key}`),
            set: (args) => store.set(`/tolerance/${key}`, args),
            refuse: (reason) => store.refuse(reason) }, look));
        find("tolerance-rows", HTMLElement).replaceChildren(...controls.map(({ row }) => row));
    });
    store.on(["zones", "values"], () => {
        if (!store.online) {
            return;
        }
        for (const { row, draw } of controls) {
            row.disabled = !isActive(store, row.dataset.key || "");
            draw();
        }
        write("own-tolerance", store.zoneNames().flatMap((zone) => Object.keys(LOOKS)
            .map((key) => [key, String(store.values.get(`/zone/${zone}/tolerance/${key}`))])
            .filter(([key, own]) => own !== String(store.values.get(`/tolerance/${key}`)))
            .map(([key, own]) => `${zone} keeps its own ${key} of ${own}`)).join("; "));
    });
}
