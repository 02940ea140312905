// A row of controls for one setting, made to suit its entry in the parameter table.
import { html } from "./dom.js";
import { parseNumber } from "./format.js";
import { nameOf } from "./names.js";
import { NumberField, segments, showPressed, Slider } from "./widgets.js";

/** @typedef {import("./protocol.js").Argument} Argument */
/** @typedef {import("./protocol.js").Param} Param */
/**
 * @typedef {object} Look
 * @property {string} label
 * @property {string} [name] in full
 * @property {[number, number]} [travel] with `step`, makes it a slider
 * @property {number} [step]
 * @property {boolean} [logarithmic]
 * @property {boolean} [verbatim] its choices are the user's own names
 * @property {{value: string, label: string, name: string, instead: number}} [word] a value that is
 *     no number, and the number to go back to until there has been another
 */
/**
 * @typedef {object} Setting
 * @property {string} key within its group
 * @property {Param} param
 * @property {() => Argument[]} get
 * @property {(args: Argument[]) => void} set
 * @property {(reason: string) => void} refuse
 */
/** @typedef {{parts: HTMLElement[], draw: () => void}} Parts */

const MOST_SEGMENTS = 4;

/** @param {Setting} setting @param {Look} look @returns {Parts} */
function sliderParts({ param, get, set, refuse }, look) {
    const { word, travel = [param.min, param.max], step = 1, logarithmic } = look;
    const slider = new Slider({ name: look.name || look.label, param, travel, step, logarithmic,
        set: (value) => set([value]), refuse });
    const label = slider.label(look.label);
    if (!word) {
        return { parts: [label, slider.range, slider.field],
            draw: () => slider.show(Number(get()[0])) };
    }
    /** @type {Argument[]} a number or a curve */
    let other = [word.instead];
    const button = html("button",
        { type: "button", class: word.value, "aria-label": word.name }, word.label);
    button.onclick = () => set(get()[0] === word.value ? other : [word.value]);
    label.classList.add("narrow");
    slider.show(word.instead);
    return {
        parts: [label, button, slider.range, slider.field],
        draw() {
            const value = get().length > 1 ? "curve" : get()[0];
            other = value === word.value ? other : get();
            slider.show(typeof value === "number" ? value : String(value));
            slider.range.classList.toggle("idle", typeof value !== "number");
            showPressed(button, value === word.value);
        },
    };
}

/** @param {Setting} setting @param {Look} look @returns {Parts} */
function choiceParts({ key, param, get, set }, { label, verbatim }) {
    const name = html("span", { class: "name" }, label);
    /** @type {[string, string][]} */
    const choices = param.choices.map((each) => [each, verbatim ? each : nameOf(key, each)]);
    if (!verbatim && choices.length <= MOST_SEGMENTS) {
        const group = html("div",
            { class: "segments", role: "radiogroup", "aria-label": label, title: param.help });
        const show = segments(group, choices, (choice) => set([choice]));
        return { parts: [name, group], draw: () => show(get()[0]) };
    }
    const list = html("select", { id: key, "aria-label": label, title: param.help },
        ...choices.map(([choice, text]) => new Option(text, choice)));
    list.onchange = () => set([list.value]);
    return {
        parts: [name, list],
        draw() {
            // Setting a list's value again would close it under the user's finger.
            if (list.value !== get()[0]) {
                list.value = String(get()[0]);
            }
        },
    };
}

/** @param {Setting} setting @param {Look} look @returns {Parts} */
function listParts({ param, get, set, refuse }, { label, name = label }) {
    const field = new NumberField(name, true, (text) => {
        const numbers = text.split(/[,;]?\s+|;/).filter(Boolean).map(parseNumber);
        if (numbers.every(Number.isFinite)) {
            set(numbers);
        } else {
            refuse(`“${text}” cannot be read as numbers with spaces between them`);
        }
    });
    field.element.className = "";
    field.element.title = param.help;
    return { parts: [html("span", { class: "name" }, label), field.element],
        draw: () => field.show(get().join(" ")) };
}

/**
 * The row is a fieldset, so that all of it can be disabled.
 * @param {Setting} setting
 * @param {Look} look
 */
export function settingRow(setting, look) {
    const make = setting.param.choices ? choiceParts : look.travel ? sliderParts : listParts;
    const { parts, draw } = make(setting, look);
    return { row: html("fieldset", { class: "row", "data-key": setting.key }, ...parts), draw };
}

/**
 * By the table's `only_with`. A setting that has no effect itself brings none into play.
 * @param {import("./store.js").Store} store
 * @param {string} group such as "design"
 * @param {string} key
 * @param {(key: string) => Argument[]} valueOf any key of the group
 * @returns {boolean}
 */
export function hasEffect(store, group, key, valueOf) {
    const conditions = store.param(`${group}.${key}`).only_with;
    return !conditions || conditions.some((each) =>
        each.values.includes(String(valueOf(each.key))) !== each.except &&
        hasEffect(store, group, each.key, valueOf));
}
