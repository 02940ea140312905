// What the page knows, and the one way in which it changes the daemon's settings.

/** @typedef {import("./protocol.js").Argument} Argument */
/**
 * @typedef {"link" | "zones" | "plan" | "frame" | "values" | "view" | "design" | "map" |
 *     "contrast" | "meters" | "status" | "refusal"} Topic
 */
/** @typedef {{id: number, args: Argument[], sent: Argument[], then?: () => void}} Change */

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

        /** @type {Map<string, Argument[]>} */
        this.values = new Map();
        /** @type {Map<string, Change>} changes that the daemon has yet to answer */
        this.pending = new Map();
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
     * @param {() => void} [then] called if the daemon accepts it
     */
    set(address, args, then) {
        if (!this.online) {
            return;
        }
        const change = this.pending.get(address);
        if (change && !(address.endsWith("/mute") && args[0])) {
            Object.assign(change, { args, then });
        } else {
            this.pending.set(address, { id: ++this.lastId, args, sent: args, then });
            this.send({ type: "set", id: this.lastId, messages: [{ address, args }] });
        }
        this.changed("values");
    }

    /**
     * @param {number} id
     * @param {string} [refusal]
     */
    answered(id, refusal) {
        const [address, change] = [...this.pending].find((entry) => entry[1].id === id) || [];
        if (!address || !change) {
            return;
        }
        this.pending.delete(address);
        if (change.args !== change.sent) {
            this.set(address, change.args, change.then);
        } else if (change.then && !refusal) {
            change.then();
        }
        if (refusal) {
            this.refuse(refusal);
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
