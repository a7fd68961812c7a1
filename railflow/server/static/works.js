// Loading events from a file: a scenario or a works table, beside the network or dropped here.
import { byId } from "../page/common.js";
import { Refusal, ask, upload } from "./api.js";
import { counted, filePicker, folded, noticeList, refill, row, select } from "./controls.js";
import { change, desk, known, onChange, switchedOn } from "./desk.js";
import { withFix } from "./reading_options.js";
import { showTrouble } from "./solving.js";

const WORKS_OPTIONS = ["skip_unusable", "columns", "decimal", "encoding", "sheets", "where"];

onChange(() => showControls());

function showControls(...remarks) {
  const { scenarios } = known.network;
  const choose = (file) => file && loadEvents(desk.source.place, file);
  const beside = scenarios.length ? [select("Load events from a file", [["", "Load…"], ...scenarios], "", choose)] : [];
  const picker = filePicker(scenarios.length ? "Other file…" : "Load a works table…", loadDropped, { ariaLabel: "Works table or scenario" });
  refill(byId("works"), row(...beside, picker), ...remarks);
}

// Of several files, such as a scenario and the layer of its area, the scenario is the one to read.
export async function loadDropped(files) {
  const { name } = files.find((file) => /\.toml$/i.test(file.name)) ?? files[0];
  try {
    await loadEvents(await upload(files), name);
  } catch (error) {
    showTrouble(error);
  }
}

async function loadEvents(place, file, reading = {}) {
  const fixerOf = (fix) => WORKS_OPTIONS.includes(fix.name) ? () => loadEvents(place, file, withFix(reading, fix)) : null;
  try {
    const { name, events, notices } = await ask("read-scenario", { source: desk.source, place, file, reading });
    change({ name, events: switchedOn(events) });
    const warned = notices.some(({ warning }) => warning);
    if (notices.length) showControls(folded(`${counted(notices.length, "remark")} on ${file}`, warned, noticeList(notices, "", fixerOf)));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    showControls();
    byId("trouble").replaceChildren(noticeList(error.faults, "Error", fixerOf));
  }
}
