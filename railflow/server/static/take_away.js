// The window with the result as files, and the command that gives the same result.
import { byId, element } from "../page/common.js";
import { Refusal, download } from "./api.js";
import { button, dialogHeading, hint, noticeList, row } from "./controls.js";
import { desk } from "./desk.js";
import { shownResult } from "./result.js";

const REPORTS = [
  [".html", "Page", "The map, figures and tables in one file that works offline."],
  [".xlsx", "Workbook", "Every table, with all its rows and your own columns."],
  [".geojson", "GIS layer", "The links with their loads, as GeoJSON."],
];
const dialog = byId("taking");
const faults = element("div", { role: "alert" });

byId("take-away").onclick = () => {
  const result = shownResult();
  const reports = REPORTS.filter(([extension]) => extension !== ".geojson" || result.has_own_map);
  const by = desk.by ? [desk.by] : [];
  const files = [
    ...reports.map(([extension, name, about]) => offer(name, about, "report", { extension, by }, result.kind + extension)),
    ...result.scenario_files.map((name) => offer("Scenario", "The events, to load again or for the command.", "scenario-file", { name }, name)),
    ...(result.periods ? [offer("Works table", "The works with their dates.", "works-file", {}, "works.csv")] : []),
  ];
  const command = element("code", { id: "command" }, result.command);
  const copy = button("Copy", async () => {
    await navigator.clipboard.writeText(result.command);
    copy.textContent = "Copied";
  });
  const needed = [...result.scenario_files, ...(desk.source.place.startsWith("upload:") ? ["your network's files"] : [])];
  faults.replaceChildren();
  dialog.replaceChildren(
    dialogHeading(dialog, `Take away: ${result.title}`),
    element("div", { className: "offers" }, ...files),
    faults,
    element("h3", {}, "The command that gives the same result"),
    row(command, copy),
    hint(needed.length ? `It reads ${needed.join(" and ")} from the folder in which you run it.` : ""));
  dialog.showModal();

  function offer(name, about, question, details, fileName) {
    const made = button("", async () => {
      faults.replaceChildren();
      made.ariaBusy = true;
      try {
        await download(question, { result: result.id, ...details }, fileName);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        faults.append(noticeList(error.faults, "Error"));
      } finally {
        made.ariaBusy = false;
      }
    });
    made.append(element("b", {}, name), element("span", {}, about), element("small", {}, fileName));
    return made;
  }
};
