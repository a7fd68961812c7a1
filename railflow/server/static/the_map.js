// The page's one map, and who hears of clicks on it.
import { byId } from "../page/common.js";
import { NetworkMap } from "../page/map.js";

const listeners = [];

export const map = new NetworkMap(byId("map"), pickOnMap);

export const onPick = (listener) => listeners.push(listener);

// `thing` is {station}, {line} or {}, as from a click.
export function pickOnMap(thing) {
  for (const listener of listeners) listener(thing);
}
