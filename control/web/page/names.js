// What the page calls the choices that the config gives by short keys.
import { sentence } from "./format.js";

/** @type {Record<string, Record<string, string>>} */
const NAMES = {
    method: {
        "wpm": "Weighted pressure matching",
        "wpm-tv": "Weighted PM with an even dark zone",
        "pm": "Pressure matching",
        "acc": "Acoustic contrast control",
        "ds": "Delay and sum",
        "vast": "VAST, per frequency",
        "vast-time": "VAST, broadband",
        "synthesis": "Sound field synthesis",
        "file": "Filters from files",
    },
    target: {
        unit: "Unit pressure",
        speaker: "One loudspeaker",
        speakers: "Loudspeakers in phase",
        beam: "Delay-and-sum beam",
        plane: "Plane wave",
        point: "Point source",
        optimal: "Least effort at two ears",
    },
    subarray: { rsms: "RSMS", rses: "RSES" },
    model: {
        point: "free field",
        piston: "free field with pistons",
        ism: "image-source room",
        modal: "modal room",
        measured: "measured room",
    },
};

/**
 * @param {string} key such as "method"
 * @param {string} choice
 */
export function nameOf(key, choice) {
    return (NAMES[key] || {})[choice] || sentence(choice);
}
