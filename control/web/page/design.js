// The design controls, for all programmes or for one.
import { find, html, write } from "./dom.js";
import { segments, showPressed, Slider } from "./widgets.js";

/** @typedef {import("./store.js").Store} Store */
/**
 * Reads and sets a key of the design group, for the programmes in scope.
 * @typedef {object} Scope
 * @property {(key: string) => import("./protocol.js").Argument[]} get
 * @property {(key: string, value: import("./protocol.js").Argument) => void} set
 */
/** @typedef {{row: HTMLElement, draw: () => void}} Control */

const NAMES = { method: "method", lambda: "λ", xi: "ξ", subarray: "subarray",
    subarray_offset: "offset" };

/** @param {Store} store @param {Scope} scope @returns {Control} */
function lambdaControl(store, scope) {
    let lastFixed = 0.01;
    const slider = new Slider({ name: "λ, the regularisation", param: store.param("design.lambda"),
        travel: [1e-6, 10], step: 0.1, logarithmic: true,
        set: (value) => scope.set("lambda", value), refuse: (reason) => store.refuse(reason) });
    const auto = html("button",
        { type: "button", class: "auto", "aria-label": "Automatic λ" }, "Auto");
    const label = slider.label("λ");
    label.classList.add("narrow");
    auto.onclick = () =>
        scope.set("lambda", scope.get("lambda")[0] === "auto" ? lastFixed : "auto");
    slider.show(lastFixed);
    return {
        row: html("div", { class: "row" }, label, auto, slider.range, slider.field),
        draw() {
            const args = scope.get("lambda");
            const value = args.length > 1 ? "curve" : args[0];
            lastFixed = typeof value === "number" ? value : lastFixed;
            slider.show(typeof value === "number" ? value : String(value));
            slider.range.classList.toggle("idle", typeof value !== "number");
            showPressed(auto, value === "auto");
        },
    };
}

/**
 * @param {Store} store
 * @param {Scope} scope
 * @param {string} key
 * @param {{label: string, name: string, travel: [number, number], step: number}} kind
 * @returns {Control}
 */
function numberControl(store, scope, key, kind) {
    const slider = new Slider({ ...kind, param: store.param(`design.${key}`),
        set: (value) => scope.set(key, value), refuse: (reason) => store.refuse(reason) });
    return {
        row: html("div", { class: "row" }, slider.label(kind.label), slider.range, slider.field),
        draw: () => slider.show(Number(scope.get(key)[0])),
    };
}

/** @param {Store} store @param {Scope} scope @returns {Control} */
function subarrayControl(store, scope) {
    const { choices, help } = store.param("design.subarray");
    const group = html("div",
        { class: "segments", role: "radiogroup", "aria-label": "Subarray", title: help });
    /** @type {Record<string, string>} */
    const words = { none: "None", auto: "Auto" };
    const show = segments(group, choices.map((rule) => [rule, words[rule] || rule.toUpperCase()]),
        (rule) => scope.set("subarray", rule));
    return {
        row: html("div", { class: "row" }, html("span", { class: "name" }, "Subarray"), group),
        draw: () => show(scope.get("subarray")[0]),
    };
}

/** @param {Store} store @param {Scope} scope */
function makeControls(store, scope) {
    const reach = Math.max(2, Math.round(store.plan.speaker_count / 3));
    return [
        lambdaControl(store, scope),
        numberControl(store, scope, "xi",
            { label: "ξ", name: "ξ, the bright zone's weight", travel: [0.01, 1], step: 0.01 }),
        subarrayControl(store, scope),
        numberControl(store, scope, "subarray_offset", { label: "Offset",
            name: "Offset, in loudspeakers", travel: [-Math.ceil(reach / 2), reach], step: 1 }),
    ];
}

/**
 * The controls in which a programme departs from the shared design.
 * @param {Store} store
 * @param {string} programme
 */
function ownKeys(store, programme) {
    /** @param {string} address */
    const text = (address) => String(store.values.get(address));
    return Object.entries(NAMES)
        .filter(([key]) =>
            text(`${store.base(programme)}/design/${key}`) !== text(`/design/${key}`))
        .map(([, name]) => name);
}

/** @param {Store} store */
export function showDesign(store) {
    const list = find("scope", HTMLSelectElement);
    const method = find("method", HTMLSelectElement);
    /** @param {string} key */
    const address = (key) => `${list.value ? store.base(list.value) : ""}/design/${key}`;
    /** @type {Scope} */
    const scope = {
        get: (key) => store.get(address(key)),
        set: (key, value) => store.set(address(key), [value]),
    };
    const departing = () => (list.value ? [list.value] : store.programmeNames())
        .filter((programme) => ownKeys(store, programme).length > 0);
    /** @type {Control[]} */
    let controls = [];

    list.onchange = () => store.changed("values");
    method.onchange = () => scope.set("method", method.value);
    find("share", HTMLElement).onclick = () => departing().forEach((programme) =>
        Object.keys(NAMES)
            .forEach((key) => store.set(`${store.base(programme)}/design/${key}`, ["shared"])));

    store.on(["zones"], () => {
        const chosen = store.programmeNames().includes(list.value) ? list.value : "";
        list.replaceChildren(new Option("For all", ""),
            ...store.programmeNames().map((name) => new Option(`For ${name}`, name)));
        list.value = chosen;
        method.replaceChildren(
            ...store.param("design.method").choices.map((name) => new Option(name)));
        controls = makeControls(store, scope);
        find("design-rows", HTMLElement).replaceChildren(...controls.map(({ row }) => row));
    });
    store.on(["zones", "values"], () => {
        if (!store.online) {
            return;
        }
        // Setting a list's value again would close it under the user's finger.
        if (method.value !== scope.get("method")[0]) {
            method.value = String(scope.get("method")[0]);
        }
        controls.forEach(({ draw }) => draw());
        find("own", HTMLElement).hidden = departing().length === 0;
        write("own-text", departing()
            .map((name) => `${name} has its own ${ownKeys(store, name).join(", ")}`).join("; "));
    });
}
