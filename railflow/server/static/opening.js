// Choosing a network: an example, the one named at the start, or files dropped on the page.
import { byId, element } from "../page/common.js";
import { Refusal, upload } from "./api.js";
import { button, dialogHeading, filePicker, hint, noticeList } from "./controls.js";
import { known } from "./desk.js";
import { openNetwork } from "./reading.js";
import { loadDropped } from "./works.js";

const EVENT_FILE = /^(?!network\.toml$).*(\.toml$|(\b|_)works(\b|_))/i;
const dialog = byId("opening");
const status = element("div", { role: "alert" });

export const givenSource = () => ({ place: "given", reading: known.shelf.given.reading });

export function showOpening() {
  const { examples, given } = known.shelf;
  const offer = (name, about, source) => {
    const made = button("", () => {
      dialog.close();
      openNetwork(source);
    });
    made.append(element("b", {}, name), element("span", {}, about));
    return made;
  };
  const zone = element(
    "div",
    { className: "drop-zone" },
    element("b", {}, "Drop your files here"),
    hint("A workbook, CSV files of links and shipments, a GIS layer, or a folder of them. They stay on this machine."),
    filePicker("Choose files…", openFiles, { multiple: true, ariaLabel: "Files of a network" }));
  const offers = [
    ...(given ? [offer(given.name, "The network that railflow was started with", givenSource())] : []),
    ...examples.map(({ name, about }) => offer(name, about, { place: `example:${name}`, reading: {} })),
  ];
  status.replaceChildren();
  dialog.replaceChildren(
    dialogHeading(dialog, "Open a network"),
    zone,
    status,
    element("h3", {}, "Or start from one of these"),
    element("div", { className: "offers" }, ...offers));
  if (!dialog.open) dialog.showModal();
}

async function openFiles(files) {
  showOpening();
  status.replaceChildren(hint("Taking in the files…"));
  try {
    const place = await upload(files.filter(({ name }) => !name.startsWith(".")));
    dialog.close();
    await openNetwork({ place, reading: {} }, { review: true });
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    status.replaceChildren(noticeList(error.faults, "Error"));
  }
}

// The files that were dropped, and those directly within dropped folders.
async function droppedFiles(transfer) {
  const files = [...transfer.files];
  const folders = [...transfer.items].map((item) => item.webkitGetAsEntry()).filter((entry) => entry?.isDirectory);
  const found = files.filter((file) => !folders.some(({ name }) => name === file.name));
  for (const folder of folders) {
    const reader = folder.createReader();
    const more = () => new Promise((done, fail) => reader.readEntries(done, fail));
    for (let entries = await more(); entries.length; entries = await more()) {
      const plain = entries.filter((entry) => entry.isFile);
      found.push(...await Promise.all(plain.map((entry) => new Promise((done, fail) => entry.file(done, fail)))));
    }
  }
  return found;
}

addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  byId("dropping").hidden = false;
});
addEventListener("dragleave", (event) => {
  if (!event.relatedTarget) byId("dropping").hidden = true;
});
addEventListener("drop", async (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  byId("dropping").hidden = true;
  const files = await droppedFiles(event.dataTransfer);
  if (!files.length || !known.shelf) return;
  const areEvents = known.network && !dialog.open && files.every(({ name }) => EVENT_FILE.test(name));
  if (areEvents) loadDropped(files);
  else openFiles(files);
});
byId("open").onclick = showOpening;
