// The daemon's health, its warnings and refusals, and the state of the connection.
import { find, html, whenChanged, write } from "./dom.js";
import { fixed, sentence } from "./format.js";

/** @typedef {import("./protocol.js").Status} Status */

const REFUSAL_MS = 6000;
const ALARM_MS = 10000; // for which a counter that has risen stays marked

/** @param {string} id @param {string} text @param {boolean} bad */
function report(id, text, bad) {
    write(id, text);
    find(id, HTMLElement).classList.toggle("bad", bad);
}

/** Makes a test of whether a counter has risen lately. */
function riseWatcher() {
    let last = Infinity, until = 0;
    return /** @param {number} count */ (count) => {
        until = count > last ? performance.now() + ALARM_MS : until;
        last = count;
        return performance.now() < until;
    };
}

/**
 * @param {Status["design"]} design
 * @param {boolean} slow whether the same design was under way at the last report
 */
function designTime({ progress, time_ms: ms }, slow) {
    if (slow) {
        return `${fixed(100 * progress, 0)}% done`;
    }
    return ms < 1000 ? `${fixed(ms, ms < 100 ? 1 : 0)} ms` : `${fixed(ms / 1000, 1)} s`;
}

/** @param {Status} status @param {boolean} badInput */
function warnings(status, badInput) {
    const { problem, design, programmes, tracker, storage, config } = status;
    const all = [
        problem,
        ...status.warnings,
        design.error && `the design failed, so the old filters play on: ${design.error}`,
        ...programmes.map(({ name, zones, warning }) =>
            warning && `${String(zones) === name ? "zone" : "programme"} ${name}: ${warning}`),
        ...status.zones.map(({ name, tracking }) => tracking.state === "lost" &&
            `listener ${name} is lost, so the zone stays where it is: ${tracking.reason}`),
        tracker.problem && `a tracker's packet was refused ${tracker.problem}`,
        badInput && "an input holds samples that are not finite or are far too large",
        storage.error,
        config.error,
        config.restart_needed && `a restart is needed for the change to ${config.restart_needed}`,
    ];
    return all.flatMap((text) => (text ? [sentence(text)] : []));
}

/** @param {Status} status @param {number} warningCount */
function headline({ state, jack }, warningCount) {
    if (state !== "playing") {
        return state === "waiting" ? "Waiting for JACK" : sentence(state);
    }
    if (jack.connected_outputs === 0) {
        return "No output";
    }
    return warningCount ? `On, ${warningCount} warning${warningCount > 1 ? "s" : ""}` : "Playing";
}

/** @param {string} text */
function showState(text) {
    write("state", text);
    find("state", HTMLElement).classList.toggle("good", text === "Playing");
}

/** @param {import("./store.js").Store} store */
function showHealth(store) {
    const xrunsRose = riseWatcher(), badSamplesRose = riseWatcher();
    const list = find("warnings", HTMLElement);
    let busyAfter = -1;
    const showWarnings = whenChanged(/** @param {string[]} texts */ (texts) => {
        list.replaceChildren(...texts.map((text) => html("li", {}, text)));
        store.changed("frame"); // the listeners' tags make way
    });
    store.on(["link", "status"], () => {
        const { status } = store;
        if (!status || !store.online) {
            showState("Not connected");
            return;
        }
        const { jack, design } = status;
        const format = `${jack.sample_rate / 1000} kHz / ${jack.period}`;
        report("jack", jack.connected ? format : "no server", !jack.connected);
        report("load", jack.connected ? `${fixed(jack.dsp_load_percent, 0)}%` : "–",
            jack.dsp_load_percent > 80);
        report("xruns", String(jack.xruns), xrunsRose(jack.xruns));
        report("design-time", designTime(design, design.busy && design.count === busyAfter),
            Boolean(design.error));
        busyAfter = design.busy ? design.count : -1;
        const texts = warnings(status, badSamplesRose(status.audio.bad_samples));
        showWarnings(texts);
        showState(headline(status, texts.length));
    });
    store.on(["meters"], () => {
        const db = store.meters ? store.meters.limiter_db : 0;
        report("limiter", db < 0 ? `${fixed(db, 1)} dB` : "idle", db < 0);
    });
}

/** @param {import("./store.js").Store} store */
export function showStatus(store) {
    showHealth(store);
    store.on(["link"], () => {
        document.body.classList.toggle("offline", !store.online);
        find("controls", HTMLFieldSetElement).disabled = !store.online;
        find("lost", HTMLElement).hidden = store.online;
        write("lost-reason", store.lossReason);
    });
    const refusal = find("refusal", HTMLElement);
    let timer = 0;
    store.on(["refusal"], () => {
        write(refusal, `Not changed: ${store.refusal}`);
        refusal.hidden = false;
        clearTimeout(timer);
        timer = window.setTimeout(() => {
            refusal.hidden = true;
        }, REFUSAL_MS);
    });
}
