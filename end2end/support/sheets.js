// Sample files to import, of any size.
import { day } from "./test.js";

export function sampleSheet(count) {
  const task = (_, n) =>
    `Sample task ${n} for the launch,"A sample description of task ${n}.\n\n- [x] Draft\n- [ ] Review",` +
    `${["todo", "in_progress", "done"][n % 3]},Étape ${n % 10},${day((n % 90) - 10)},Label ${n % 5}`;
  return ["title,description,status,etape,due_date,labels", ...Array.from({ length: count }, task)].join("\n");
}

export function sampleCalendar(count, title = "Sample event") {
  const event = (_, n) =>
    `BEGIN:VEVENT\nUID:${n}\nSUMMARY:${title} ${n}\nDTSTART:${day(n % 300).replaceAll("-", "")}T090000Z\nEND:VEVENT\n`;
  return `BEGIN:VCALENDAR\n${Array.from({ length: count }, event).join("")}END:VCALENDAR\n`;
}
