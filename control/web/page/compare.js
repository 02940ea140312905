// Two presets on an A/B switch. The daemon alone knows which is which in a blind comparison.
import { find, whenChanged, write } from "./dom.js";
import { fixed, sentence } from "./format.js";
import { isSure, showPressed } from "./widgets.js";

/** @typedef {import("./store.js").Store} Store */
/** @typedef {import("./protocol.js").Comparison} Comparison */

/**
 * Keeps the list's choice if it is still there.
 * @param {HTMLSelectElement} list
 * @param {HTMLOptionElement[]} options
 * @param {number} otherwise the index to choose
 */
function refill(list, options, otherwise) {
    const kept = list.dataset.chosen ? options.findIndex(({ value }) => value === list.value) : -1;
    list.replaceChildren(...options);
    list.selectedIndex = kept < 0 ? Math.min(otherwise, options.length - 1) : kept;
    list.onchange = () => {
        list.dataset.chosen = "yes";
    };
}

/** @param {Store} store */
function showSetUp(store) {
    const lists = ["first", "second"].map((id) => find(id, HTMLSelectElement));
    const match = find("match", HTMLSelectElement), blind = find("blind", HTMLButtonElement);
    const start = find("compare-start", HTMLButtonElement);
    const isBlind = () => blind.getAttribute("aria-pressed") === "true";
    blind.onclick = () => showPressed(blind, !isBlind());
    start.onclick = () => store.request([{ address: "/compare/start",
        args: [lists[0].value, lists[1].value, isBlind(), match.value] }]);
    const showPresets = whenChanged(/** @param {string[]} names */ (names) => lists.forEach(
        (list, i) => refill(list, names.map((name) => new Option(name, name)), i)));
    store.on(["zones"], () => refill(match, [new Option("As it is", ""),
        ...store.plan.zones.filter(({ programme }) => programme !== null)
            .map(({ name }) => new Option(`Matched at ${name}’s ears`, name))], 0));
    store.on(["status"], () => {
        if (!store.status) {
            return;
        }
        const { presets, record } = store.status;
        showPresets(presets);
        start.disabled = presets.length < 2;
        blind.disabled = !record.enabled;
        showPressed(blind, isBlind() && record.enabled);
        write("compare-note", start.disabled ? "Save two presets first."
            : blind.disabled ? "A blind test needs “record” in the config." : "");
    });
}

/** @param {Comparison} comparison */
function describe({ state, switching, error, match, gains_db: gains, answers }) {
    if (state !== "ready") {
        return state === "failed" ? sentence(error || "it failed") : "Matching the loudness…";
    }
    if (switching) {
        return "Switching, in silence…";
    }
    const by = gains ? `: A ${fixed(gains[0], 1)} dB, B ${fixed(gains[1], 1)} dB` : "";
    return (match === null ? "Loudness is not matched." : `Matched at ${match}’s ears${by}.`) +
        (answers ? ` ${answers} answer${answers > 1 ? "s" : ""} recorded.` : "");
}

/** @param {Store} store */
function showSwitch(store) {
    const section = find("trial", HTMLElement), stop = find("compare-stop", HTMLButtonElement);
    const answers = find("answers", HTMLFieldSetElement);
    const sides = [...find("sides", HTMLElement).querySelectorAll("button")];
    /** @param {string} verb @param {string[]} args */
    const ask = (verb, ...args) => store.request([{ address: `/compare/${verb}`, args }]);
    sides.forEach((button) => {
        button.onclick = () => ask("play", button.value);
    });
    // The second tap of a double tap would answer the next trial unheard.
    let answeredAt = -Infinity;
    answers.querySelectorAll("button").forEach((button) => {
        button.onclick = ({ timeStamp }) => {
            if (timeStamp - answeredAt > 500) {
                answeredAt = timeStamp;
                ask("answer", button.value);
            }
        };
    });
    const isBlind = () => document.body.classList.contains("blind");
    stop.onclick = () => (!isBlind() || isSure(stop, "Sure?")) && ask("stop");

    store.on(["status", "locks"], () => {
        if (!store.status) {
            return;
        }
        const { compare, record } = store.status;
        document.body.classList.toggle("blind", Boolean(compare && compare.blind));
        if (section.hidden === Boolean(compare)) {
            section.hidden = !compare;
            store.locks.comparing = Boolean(compare);
            store.changed("locks");
            (compare ? section : find("compare-title", HTMLElement)).focus();
        }
        if (!compare) {
            return;
        }
        write("trial-title", compare.blind ? "Blind comparison" : "Comparison");
        sides.forEach((button, i) => {
            button.disabled = compare.state !== "ready";
            showPressed(button, compare.playing === button.value);
            write(button.children[1], compare.blind ? "" : compare.presets[i]);
        });
        answers.hidden = !record.enabled;
        answers.disabled = compare.state !== "ready";
        stop.disabled = store.locks.has();
        write("trial-note", describe(compare));
        write("trial-error", sentence(record.error || ""));
    });
}

/** @param {Store} store */
export function showCompare(store) {
    showSetUp(store);
    showSwitch(store);
}
