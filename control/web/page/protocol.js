// The shapes of the daemon's messages. docs/tablet.md describes them.

/** @typedef {[number, number]} Pair */
/** @typedef {number | string | boolean} Argument */
/** @typedef {{x: Pair, y: Pair}} Area */
/**
 * @typedef {object} Param
 * @property {string} key
 * @property {number} min
 * @property {number} max
 * @property {string[]} choices
 * @property {string} help
 * @property {{key: string, values: string[], except: boolean}[]} [only_with]
 */

/**
 * @typedef {object} ZonePlan
 * @property {string} name
 * @property {string | null} programme null for a quiet zone
 * @property {boolean} placed
 * @property {Pair[]} bright control points, from the zone's position
 * @property {Pair[]} dark
 * @property {number[]} bands_hz
 */

/**
 * @typedef {object} Plan
 * @property {Area} floor
 * @property {Area | null} walls
 * @property {number} speaker_count
 * @property {Pair[]} speakers
 * @property {Pair[]} microphones
 * @property {ZonePlan[]} zones
 * @property {{name: string, programme: string, bands_hz: number[]}[]} inputs
 */

/** @typedef {{name: string, on: string, position: Pair | null, shadow: Pair | null}} Programme */
/** @typedef {{name: string, interpolated: boolean, bright: number[], dark: number[]}} ZoneDesign */
/**
 * @typedef {{serial: number, model: string, programmes: Programme[], zones: ZoneDesign[]}} Design
 */

/**
 * @typedef {object} Bars
 * @property {string} name
 * @property {number | null} ears_mean_db
 * @property {number | null} mean_db
 * @property {Pair} mean_hz the first and the last band of the mean
 * @property {number[]} bands_hz
 * @property {(number | null)[]} contrast_db
 */
/**
 * @typedef {object} Contrast
 * @property {number} serial
 * @property {string} model
 * @property {Bars[]} programmes
 * @property {string | null} ears_problem null until the ears have been judged
 */

/**
 * @typedef {object} FieldMap
 * @property {number} serial
 * @property {string} model
 * @property {string} programme
 * @property {number} band_hz
 * @property {number} lowest_db
 * @property {number} step_db
 * @property {number} coarseness
 * @property {{origin: Pair, z: number, spacing: number, columns: number, rows: number} | null} grid
 * @property {Uint8Array} levels
 */

/** @typedef {{input_db: number[], output_db: number[], limiter_db: number}} Meters */

/**
 * @typedef {object} Tracking
 * @property {"none" | "waiting" | "tracked" | "lost" | "held"} state
 * @property {string | null} reason
 * @property {string | null} id
 * @property {boolean} moving
 * @property {number} lead_ms
 */

/**
 * @typedef {object} Comparison
 * @property {[string, string]} presets
 * @property {boolean} blind
 * @property {string | null} match the zone
 * @property {"matching" | "ready" | "failed"} state
 * @property {boolean} switching
 * @property {string | null} error
 * @property {"A" | "B" | null} playing
 * @property {Pair | null} gains_db
 * @property {number} answers
 */

/**
 * @typedef {object} Status
 * @property {string} state
 * @property {string | null} problem
 * @property {string[]} warnings
 * @property {{name: string, zones: string[], warning: string | null}[]} programmes
 * @property {{name: string, tracking: Tracking}[]} zones
 * @property {{problem: string | null}} tracker
 * @property {{connected: boolean, sample_rate: number, period: number, dsp_load_percent: number,
 *     xruns: number, connected_outputs: number}} jack
 * @property {{bad_samples: number}} audio
 * @property {{busy: boolean, progress: number, count: number, time_ms: number,
 *     error: string | null}} design
 * @property {string[]} presets
 * @property {{name: string | null, changed: boolean}} preset
 * @property {Comparison | null} compare
 * @property {{enabled: boolean, path: string | null, error: string | null}} record
 * @property {string[]} filter_sets
 * @property {{enabled: boolean, error: string | null}} storage
 * @property {{error: string | null, restart_needed: string | null}} config
 */

export const PROTOCOL = 1;

// How a gain of minus infinity is written.
export const SILENCE_DB = -120;

/**
 * A text message is JSON. A binary one is a map: a JSON header after its length, then the levels.
 * @param {string | ArrayBuffer} data
 * @returns {any}
 */
export function decode(data) {
    if (typeof data === "string") {
        return JSON.parse(data);
    }
    const length = new DataView(data).getUint32(0, true);
    const header = JSON.parse(new TextDecoder().decode(new Uint8Array(data, 4, length)));
    return { ...header, levels: new Uint8Array(data, 4 + length) };
}
