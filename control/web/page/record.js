// Where the run is being recorded, and a field for a note in the record.
import { find, write } from "./dom.js";
import { sentence } from "./format.js";

/** @param {import("./store.js").Store} store */
export function showRecord(store) {
    const field = find("mark-text", HTMLInputElement);
    find("mark-form", HTMLFormElement).onsubmit = (event) => {
        event.preventDefault();
        const text = field.value;
        store.request([{ address: "/mark", args: [text] }], () => {
            write("mark-note", `Marked “${text}”`);
            field.value = field.value === text ? "" : field.value;
        });
    };
    store.on(["status"], () => {
        if (store.status) {
            const { enabled, path, error } = store.status.record;
            find("record", HTMLElement).hidden = !enabled;
            write("record-file", error ? sentence(error) : (path || "").replace(/.*\//, ""));
        }
    });
}
