// Joins the link to the store, and the store to each part of the page.
import { showArray } from "./array.js";
import { showCompare } from "./compare.js";
import { showContrast } from "./contrast.js";
import { showDesign } from "./design.js";
import { showLevels } from "./levels.js";
import { Link } from "./link.js";
import { showListeners } from "./listeners.js";
import { showPageLock } from "./locks.js";
import { showMap } from "./map.js";
import { showMicrophones } from "./microphones.js";
import { showOutputs } from "./outputs.js";
import { showPlacing } from "./placing.js";
import { Frame } from "./plan.js";
import { showPresets } from "./presets.js";
import { PROTOCOL } from "./protocol.js";
import { showRecord } from "./record.js";
import { showStatus } from "./status.js";
import { Store } from "./store.js";
import { showTolerance } from "./tolerance.js";
import { showTracking } from "./tracking.js";
import { showUndo } from "./undo.js";
import { showView } from "./view.js";

const link = new Link(receive, lose);
const store = new Store((message) => link.send(message));
let daemonVersion = "";

/** @param {{protocol: number, version: string, params: import("./protocol.js").Param[]}} hello */
function greet(hello) {
    // A daemon that was upgraded under an open page has a newer page too.
    if (daemonVersion && (hello.version !== daemonVersion || hello.protocol !== PROTOCOL)) {
        location.reload();
    }
    daemonVersion = hello.version;
    store.params = new Map(hello.params.map((param) => [param.key, param]));
    store.values.clear();
    store.design = store.meters = store.status = null;
    store.map = store.contrast = "";
}

/** @param {import("./protocol.js").Plan} plan */
function takePlan(plan) {
    const names = () =>
        JSON.stringify([store.plan.zones, store.plan.inputs], ["name", "programme"]);
    const before = names();
    store.plan = plan;
    if (!store.online || names() !== before) {
        store.changed("zones");
    }
    store.changed("plan");
}

/** @param {{address: string, args: import("./protocol.js").Argument[]}[]} messages */
function takeValues(messages) {
    for (const { address, args } of messages) {
        store.values.set(address, args);
    }
    store.changed("values");
    if (!store.online) {
        store.online = true;
        store.changed("link");
    }
}

/** @param {"design" | "map" | "contrast" | "meters" | "status"} topic @param {any} news */
function take(topic, news) {
    store[topic] = news;
    store.changed(topic);
}

/** @param {any} message */
function receive(message) {
    switch (message.type) {
    case "hello":
        return greet(message);
    case "plan":
        return takePlan(message);
    case "values":
        return takeValues(message.messages);
    case "done":
    case "error":
        return store.answered(message.id, message.reason);
    case "status":
        return take("status", message.status);
    case "unavailable":
        return take(message.what, message.reason);
    case "design":
    case "map":
    case "contrast":
    case "meters":
        return take(message.type, message);
    }
}

/** @param {string} reason */
function lose(reason) {
    // What was not delivered is dropped: an old move or an unmute must not land minutes later.
    store.pending.clear();
    store.sequels.clear();
    store.online = false;
    store.lossReason = reason;
    store.changed("link");
    store.changed("values");
}

showStatus(store);
showView(store);
const frame = new Frame(store);
showMap(store, frame);
showArray(store, frame);
showMicrophones(store, frame);
showListeners(store, frame);
showTracking(store);
showContrast(store);
showDesign(store);
showTolerance(store);
showLevels(store);
showOutputs(store);
showPresets(store);
showPlacing(store);
showCompare(store);
showRecord(store);
showPageLock(store);
showUndo(store);
link.connect();
