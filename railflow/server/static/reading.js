// Opens a network, and shows how its files were read so that they can be put right.
import { byId, element } from "../page/common.js";
import { Refusal, ask, upload } from "./api.js";
import { button, counted, dialogHeading, filePicker, folded, hint, noticeList, refill, row } from "./controls.js";
import { announce, change, desk, known, remember } from "./desk.js";
import { fileChoices, otherOptions, settingFields, tablePanel, unreadTables } from "./reading_forms.js";
import { withFix } from "./reading_options.js";
import { showTrouble } from "./solving.js";

const FIXABLE = ["columns", "sheets", "where", "settings", "decimal", "encoding", "snap", "layers", "unit_lengths", "turns", "reversal_cost"];
const dialog = byId("reading");
let opened = null; // the source that is open, and the worker's report on it
let asking = null; // the AbortController of the attempt that is under way

// The window stays shut unless the files are faulty, or the planner is to `review` them.
export async function openNetwork(source, { review = false } = {}) {
  asking?.abort();
  asking = new AbortController();
  if (review && !dialog.open) showWaiting();
  dialog.ariaBusy = true;
  byId("network-size").textContent = "Reading the network…";
  try {
    const report = await ask("open", { source }, { signal: asking.signal });
    if (report.network) await adopt(source, report);
    if (review || !report.network) showReport(source, report);
  } catch (error) {
    if (error.name === "AbortError") return;
    dialog.close();
    showTrouble(error);
  }
  dialog.ariaBusy = false;
  byId("network-size").textContent = known.network?.size ?? "";
}

export function readingFixer(source, fix, manner = {}) {
  if (!FIXABLE.includes(fix.name)) return null;
  return () => openNetwork({ ...source, reading: withFix(source.reading, fix) }, manner);
}

async function adopt(source, report) {
  const { network, notices } = report;
  const isAnother = desk.source && desk.source.place !== source.place;
  // The events stay for a corrected file, and go where they name what the network lacks.
  const checked = isAnother ? await ask("events", { source, events: desk.events.map(({ table }) => table) }) : { events: [] };
  opened = [source, report];
  known.network = network;
  remember({ source });
  const warnings = notices.filter(({ warning }) => warning).length;
  byId("network-name").textContent = network.name;
  byId("network-name").title = network.about;
  byId("how-read").replaceChildren("How it was read", ...(warnings ? [" ", element("mark", {}, counted(warnings, "warning"))] : []));
  byId("how-read").disabled = false;
  byId("left").inert = false;
  if (checked.events.some(({ fault }) => fault)) change({ events: [], name: "", options: {} });
  else if (isAnother && Object.keys(desk.options).length) change({ options: {} });
  else announce();
}

function showWaiting() {
  dialog.replaceChildren(dialogHeading(dialog, "How it was read"), hint("Reading the files…"));
  dialog.showModal();
}

function showReport(source, report) {
  const { network, faults, notices, tables } = report;
  const reread = (reading) => openNetwork({ ...source, reading }, { review: true });
  const fixerOf = (fix) => readingFixer(source, fix, { review: true });
  const wasOpen = (name) => Boolean(dialog.querySelector(`details[data-name=${name}]`)?.open);
  const section = (name, summary, ...parts) => {
    const made = folded(summary, wasOpen(name) || (name === "settings" && Boolean(network?.assumes_cost)), ...parts);
    made.dataset.name = name;
    return made;
  };
  const warnings = notices.filter(({ warning }) => warning);
  const notes = notices.filter(({ warning }) => !warning);
  const body = element(
    "div",
    { className: "dialog-body" },
    noticeList(faults, "Error", fixerOf),
    noticeList(warnings, "", fixerOf),
    ...(notes.length ? [section("notes", counted(notes.length, "note"), noticeList(notes, "", fixerOf))] : []),
    ...fileChoices(source.reading, report, reread),
    ...tables.map((table) => tablePanel(table, source.reading, reread)),
    ...unreadTables(tables, source.reading, reread),
    section("settings", known.shelf.controls.settings, ...settingFields(source.reading, network, reread)),
    section("other", "Other ways to read the files", ...otherOptions(source.reading, reread)));
  const scrolled = dialog.querySelector(".dialog-body")?.scrollTop ?? 0;
  const footer = row(
    hint(network ? network.size : "The network cannot be used yet. Put it right here, or mend the files."),
    ...(source.place.startsWith("upload:") ? [filePicker("Add or replace files…", (files) => addFiles(source, files), { multiple: true })] : []),
    button("Undo my choices", () => reread({}), { disabled: !Object.keys(source.reading).length }),
    button("Show the map", () => dialog.close(), { className: "primary", disabled: !network }));
  refill(dialog, dialogHeading(dialog, network ? `How ${network.name} was read` : "How it was read"), body, footer);
  if (!dialog.open) dialog.showModal();
  body.scrollTop = faults.length ? 0 : scrolled;
}

async function addFiles(source, files) {
  try {
    await upload(files, source.place);
    await openNetwork(source, { review: true });
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    dialog.querySelector(".dialog-body").prepend(noticeList(error.faults, "Error"));
  }
}

byId("how-read").onclick = () => showReport(...opened);
