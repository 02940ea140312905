// The design controls, for all programmes or for one.
import { find, whenChanged, write } from "./dom.js";
import { hasEffect, settingRow } from "./settings.js";

/** @typedef {import("./store.js").Store} Store */
/**
 * A control that has no effect is hidden, or greyed if it `stays`. `more` ones are folded away.
 * One with `methods` offers no choice with any other.
 * @typedef {import("./settings.js").Look & {stays?: boolean, more?: boolean, methods?: string[]}}
 *     Look
 */

/** @param {number} speakers @returns {Record<string, Look>} */
function looks(speakers) {
    const reach = Math.max(2, Math.round(speakers / 3));
    const decades = { step: 0.1, logarithmic: true };
    return {
        method: { label: "Method" },
        filter_set: { label: "Filters", verbatim: true },
        lambda: { label: "λ", name: "λ, the regularisation", travel: [1e-6, 10], ...decades,
            word: { value: "auto", label: "Auto", name: "Auto λ", instead: 0.01 },
            stays: true },
        xi: { label: "ξ", name: "ξ, the bright zone's weight", travel: [0.001, 1], step: 0.02,
            logarithmic: true, stays: true },
        beta: { label: "β", name: "β, the weight on an even dark zone", travel: [0, 2],
            step: 0.05 },
        rank: { label: "Rank", travel: [1, speakers],
            word: { value: "full", label: "Full", name: "Full rank", instead: speakers } },
        mu: { label: "μ", name: "μ, the dark zones' weight", travel: [0, 10], step: 0.1 },
        subarray: { label: "Subarray", stays: true },
        subarray_offset: { label: "Offset", name: "Offset, in loudspeakers",
            travel: [-Math.ceil(reach / 2), reach], stays: true },
        fit: { label: "Fit", more: true, methods: ["wpm", "pm"] },
        target: { label: "Target", more: true },
        target_speaker: { label: "Number", name: "Number of the target loudspeaker",
            travel: [1, speakers], more: true },
        target_speakers: { label: "Numbers", name: "Numbers of the target loudspeakers",
            more: true },
        target_angle: { label: "Angle, °", name: "Angle of the target wave, in degrees",
            travel: [0, 360], step: 5, more: true },
        target_position: { label: "Source", name: "Source of the target: x, y and z in metres",
            more: true },
        target_max_ild_db: { label: "ILD, dB", name: "ILD of the target at most, in dB",
            travel: [0, 120], more: true },
        target_max_ipd: { label: "IPD, °", name: "IPD of the target at most, in degrees",
            travel: [0, 180], step: 5, more: true },
        level: { label: "Level", more: true },
        max_gain_db: { label: "Max. dB", name: "Max. gain of a loudspeaker, in dB",
            travel: [-20, 20], more: true },
        lambda_min: { label: "Least λ", travel: [1e-8, 0.1], ...decades, more: true },
    };
}

/** @param {string} label as it stands within a sentence */
function within(label) {
    return label.split(",")[0].replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase());
}

/** @param {Store} store */
export function showDesign(store) {
    const list = find("scope", HTMLSelectElement);
    /** @type {{key: string, look: Look, row: HTMLFieldSetElement, draw: () => void}[]} */
    let controls = [];

    /** @param {string} programme empty for the shared design @param {string} key */
    const address = (programme, key) => `${programme && store.base(programme)}/design/${key}`;
    const inScope = () => (list.value ? [list.value] : store.programmeNames());
    /** @param {string} programme @param {string} key */
    const isOwn = (programme, key) => String(store.values.get(address(programme, key))) !==
        String(store.values.get(address("", key)));
    /** @param {string} programme */
    const ownControls = (programme) => controls.filter(({ key }) => isOwn(programme, key));
    const departing = () => inScope().filter((programme) => ownControls(programme).length > 0);
    /** @param {string} key @param {Look} look */
    const isActive = (key, { methods }) => inScope().some((programme) => {
        /** @param {string} other */
        const valueOf = (other) => store.get(address(programme, other));
        const method = String(valueOf("method")[0]);
        // By the table the target counts for files too, since they are judged against it.
        return method === "file" ? key === "method" || key === "filter_set"
            : (!methods || methods.includes(method)) && hasEffect(store, "design", key, valueOf);
    });

    /** @param {string} key */
    const paramOf = (key) => {
        const param = store.param(`design.${key}`);
        const sets = store.status ? store.status.filter_sets : [];
        if (key === "method" && sets.length === 0) {
            return { ...param, choices: param.choices.filter((choice) => choice !== "file") };
        }
        return key === "filter_set" ? { ...param, choices: sets } : param;
    };

    list.onchange = () => store.changed("values");
    // As one change, since a method and a fit may be allowed only together.
    find("share", HTMLElement).onclick = () => store.setTogether(departing().flatMap((programme) =>
        controls.map(({ key }) => ({ address: address(programme, key), args: ["shared"] }))));

    store.on(["zones"], () => {
        const chosen = store.programmeNames().includes(list.value) ? list.value : "";
        list.replaceChildren(new Option("For all", ""),
            ...store.programmeNames().map((name) => new Option(`For ${name}`, name)));
        list.value = chosen;
    });
    const build = whenChanged(/** @param {[number, string[]]} rig */ ([speakers]) => {
        controls = Object.entries(looks(speakers)).map(([key, look]) => ({
            key, look,
            ...settingRow({ key, param: paramOf(key),
                get: () => store.get(address(list.value, key)),
                set: (args) => store.set(address(list.value, key), args),
                refuse: (reason) => store.refuse(reason) }, look),
        }));
        for (const more of [false, true]) {
            const part = controls.filter(({ look }) => Boolean(look.more) === more);
            find(more ? "more-rows" : "design-rows", HTMLElement)
                .replaceChildren(...part.map(({ row }) => row));
        }
    });
    store.on(["zones", "values", "status"], () => {
        if (!store.online) {
            return;
        }
        build([store.plan.speaker_count, paramOf("filter_set").choices]);
        for (const { key, look, row, draw } of controls) {
            row.disabled = !isActive(key, look);
            row.hidden = row.disabled && !look.stays;
            draw();
        }
        find("own", HTMLElement).hidden = departing().length === 0;
        write("own-text", departing().map((name) => `${name} has its own ` +
            ownControls(name).map(({ look }) => within(look.label)).join(", ")).join("; "));
    });
    // A refusal may ask for a change to a control that is folded away.
    store.on(["refusal"], () => {
        const named = controls.filter(({ key }) => store.refusal.includes(`design.${key}`));
        if (named.some(({ look }) => look.more)) {
            find("more", HTMLDetailsElement).open = true;
        }
    });
}
