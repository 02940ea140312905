// What the page knows, and the one way in which it changes the daemon's settings.
import { Locks } from "./locks.js";

/** @typedef {import("./protocol.js").Argument} Argument */
/**
 * @typedef {"link" | "zones" | "plan" | "frame" | "values" | "view" | "design" | "map" |
 *     "contrast" | "meters" | "status" | "refusal" | "locks"} Topic
 */
/** @typedef {{id: number, args: Argument[], sent: Argument[]}} Change */
/** @typedef {{address: string, args: Argument[]}} Message */

export class Store {
    /** @param {(message: object) => void} send */
    constructor(send) {
        this.send = send;
        this.online = false;
        this.lossReason = "";
        this.refusal = "";
        /** @type {Map<string, import("./protocol.js").Param>} */
        this.params = new Map();
        /** @type {import("./protocol.js").Plan} */
        this.plan = { floor: { x: [-1, 1], y: [-1, 1] }, walls: null, speaker_count: 0,
            speakers: [], microphones: [], zones: [], inputs: [] };
        /** @type {import("./protocol.js").Design | null} */
        this.design = null;
        /** @type {import("./protocol.js").FieldMap | string} a string says why there is none */
        this.map = "";
        /** @type {import("./protocol.js").Contrast | string} */
        this.contrast = "";
        /** @type {import("./protocol.js").Meters | null} */
        this.meters = null;
        /** @type {import("./protocol.js").Status | null} */
        this.status = null;
        this.view = { programme: "", band_hz: 1000 };
        this.locks = new Locks(() => this.changed("locks"));
        /** @type {(address: string) => void} */
        this.beforeChange = () => {};
        /** @type {(before: Map<string, Argument[]>) => void} */
        this.afterPreset = () => {};

        /** @type {Map<string, Argument[]>} */
        this.values = new Map();
        /** @type {Map<string, Change>} changes that the daemon has yet to answer */
        this.pending = new Map();
        /** @type {Map<number, () => void>} what to do if the request of that id is accepted */
        this.sequels = new Map();
        this.lastId = 0;
        /** @type {{topics: Topic[], draw: () => void, due: boolean}[]} */
        this.subscribers = [];
        this.frameRequested = false;
    }

    /**
     * Has `draw` called after any of the topics changes: once a frame at most, in the order added.
     * @param {Topic[]} topics
     * @param {() => void} draw
     */
    on(topics, draw) {
        this.subscribers.push({ topics, draw, due: false });
    }

    /** @param {Topic} topic */
    changed(topic) {
        for (const subscriber of this.subscribers) {
            subscriber.due = subscriber.due || subscriber.topics.includes(topic);
        }
        if (!this.frameRequested) {
            this.frameRequested = true;
            requestAnimationFrame(() => this.drawDue());
        }
    }

    drawDue() {
        this.frameRequested = false;
        for (const subscriber of this.subscribers) {
            if (subscriber.due) {
                subscriber.due = false;
                subscriber.draw();
            }
        }
    }

    /**
     * The value as the user last set it, or else as the daemon has it.
     * @param {string} address
     * @returns {Argument[]}
     */
    get(address) {
        const change = this.pending.get(address);
        return change ? change.args : this.values.get(address) || [];
    }

    /**
     * Each address has one request on its way at most, and the newest value follows it. So a slow
     * network never builds up a queue of moves in front of a mute. A mute itself goes at once.
     * @param {string} address
     * @param {Argument[]} args
     */
    set(address, args) {
        if (!this.online) {
            return;
        }
        this.beforeChange(address);
        const change = this.pending.get(address);
        if (change && !(address.endsWith("/mute") && args[0])) {
            change.args = args;
        } else {
            this.dispatch(address, args);
        }
        this.changed("values");
    }

    /** @param {string} address @param {Argument[]} args */
    dispatch(address, args) {
        this.pending.set(address, { id: this.request([{ address, args }]), args, sent: args });
    }

    /** @param {Message[]} messages which apply as one change, or not at all */
    setTogether(messages) {
        messages.forEach(({ address }) => this.beforeChange(address));
        this.request(messages);
    }

    /**
     * Sends at once, and leaves nothing to undo. Returns the request's id.
     * @param {Message[]} messages
     * @param {() => void} [then] called if the daemon accepts them
     */
    request(messages, then) {
        this.send({ type: "set", id: ++this.lastId, messages });
        if (then) {
            this.sequels.set(this.lastId, then);
        }
        return this.lastId;
    }

    /**
     * @param {number} id
     * @param {string} [refusal]
     */
    answered(id, refusal) {
        if (id === undefined) {
            return;
        }
        const [address, change] = [...this.pending].find((entry) => entry[1].id === id) || [];
        if (address && change) {
            this.pending.delete(address);
            if (change.args !== change.sent) {
                this.dispatch(address, change.args);
            }
        }
        const then = this.sequels.get(id);
        this.sequels.delete(id);
        if (refusal) {
            this.refuse(refusal);
        } else if (then) {
            then();
        }
        this.changed("values");
    }

    /** @param {string} reason why something was not changed */
    refuse(reason) {
        this.refusal = reason;
        this.changed("refusal");
    }

    /** @param {string} key */
    param(key) {
        return this.params.get(key) || { key, min: 0, max: 1, choices: [], help: "" };
    }

    /** @param {import("./protocol.js").ZonePlan} zone whether it should hear the map's input */
    isBright(zone) {
        return this.plan.inputs.some(({ name, programme }) =>
            name === this.view.programme && programme === zone.programme);
    }

    zoneNames() {
        return this.plan.zones.map((zone) => zone.name);
    }

    programmeNames() {
        return [...new Set(this.plan.inputs.map((input) => input.programme))];
    }

    /**
     * Where a programme's addresses start. Those of a zone's own are sent under the zone's name.
     * @param {string} programme
     */
    base(programme) {
        const zones = this.plan.zones.filter((zone) => zone.programme === programme);
        const own = zones.length === 1 && zones[0].name === programme;
        return `/${own ? "zone" : "programme"}/${programme}`;
    }

    /**
     * The index of an input's programme, or -1.
     * @param {string} input
     */
    programmeOf(input) {
        const found = this.plan.inputs.find(({ name }) => name === input);
        return found ? this.programmeNames().indexOf(found.programme) : -1;
    }
}
