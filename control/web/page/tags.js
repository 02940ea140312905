// Finds each listener's tag a place where it covers nothing.

/** @typedef {{x: number, y: number, width: number, height: number}} Box by its centre */
/** @typedef {{ring: Box, width: number, height: number, choice: number}} Tag */

const GAP = 3;
// The cost of standing nearer to another listener, in pixels of a drawing covered.
const MISLEADING = 300;
// The ways out from a ring, the best first, and the distances beyond it in pixels.
const WAYS = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];
const DISTANCES = [0, 18, 40];

/** @param {Box} a @param {Box} b */
function overlap(a, b) {
    /** @param {number} apart @param {number} first @param {number} second */
    const along = (apart, first, second) =>
        Math.max(Math.min((first + second) / 2 - Math.abs(apart), first, second), 0);
    return along(a.x - b.x, a.width, b.width) * along(a.y - b.y, a.height, b.height);
}

/** @param {Tag} tag @param {Box} floor @returns {Box[]} */
function candidates({ ring, width, height }, floor) {
    /** @param {number} at @param {number} middle @param {number} room */
    const inside = (at, middle, room) =>
        Math.min(Math.max(at, middle - room / 2), middle + room / 2);
    return DISTANCES.flatMap((distance) => WAYS.map(([dx, dy]) => ({ width, height,
        x: inside(ring.x + dx * ((ring.width + width) / 2 + GAP + distance),
            floor.x, floor.width - width),
        y: inside(ring.y + dy * ((ring.height + height) / 2 + GAP + distance),
            floor.y, floor.height - height),
    })));
}

/**
 * Returns each tag's box, and notes its `choice`, which it keeps while that is free if `steady`.
 * @param {(Tag & {steady: boolean})[]} tags
 * @param {Box[]} controls rings and handles
 * @param {Box[]} drawings which may be covered if something must be
 * @param {Box} floor
 */
export function placeTags(tags, controls, drawings, floor) {
    const taken = [...controls];
    return tags.map((tag) => {
        const boxes = candidates(tag, floor);
        /** @param {Box} box @param {Box} ring */
        const distance = (box, ring) => Math.hypot(box.x - ring.x, box.y - ring.y);
        /** @param {Box} box */
        const misleads = (box) =>
            tags.some(({ ring }) => distance(box, ring) < distance(box, tag.ring));
        const costs = boxes.map((box) => (misleads(box) ? MISLEADING : 0) +
            taken.reduce((sum, other) => sum + 10 * overlap(box, other), 0) +
            drawings.reduce((sum, other) => sum + overlap(box, other), 0));
        if (!tag.steady || costs[tag.choice] > 0) {
            tag.choice = Math.max(costs.indexOf(Math.min(...costs)), 0);
        }
        const box = boxes[tag.choice];
        taken.push({ ...box, width: box.width + GAP, height: box.height + GAP });
        return box;
    });
}
