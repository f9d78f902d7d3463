// The table of docs/performance.md: what was measured, and its goal if it has one.
import { median } from "./rates.js";

const whole = (number) => Math.round(number).toLocaleString("en");
const times = (ratio) => `${ratio.toFixed(2)}×`;

/** The name with the highest figure, and that figure. */
const highest = (figures) => Object.entries(figures).reduce((worst, entry) => (entry[1] > worst[1] ? entry : worst));

function rateRows({ rounds, names }) {
  const rate = (name) => median(rounds[name]);
  const ratio = (name, other) => rate(name) / rate(other);
  const slowestBy = (among, time) => highest(Object.fromEntries(among.map((name) => [name, time(name)])));
  const against = (ours, theirs) =>
    `${whole(rate(ours))} a second against ${rate(theirs).toFixed(1)}: ${whole(ratio(ours, theirs))}×`;
  const share = (name, other) => `${whole(rate(name))} against ${whole(rate(other))}: ${times(ratio(name, other))}`;
  const worstJson = Math.min(...rounds["Tasks as JSON"].map((ours, round) => ours / rounds["Redmine as JSON"][round]));
  const [slowest, slowness] = slowestBy(names.slice(2), (name) => ratio("Tasks", name));
  const grown = [
    slowestBy(names, (name) => ratio(`${name} ÷ 10`, name)),
    slowestBy(names, (name) => ratio(name, `${name} × 10`)),
  ];
  return [
    ["a client's Tasks page with 100 tasks", "", against("Tasks", "Redmine")],
    ["the same list as JSON", "", `${against("Tasks as JSON", "Redmine as JSON")}; ${whole(worstJson)}× at worst`],
    ["a client's Tasks page with no tasks", "", share("No tasks", "Me")],
    ["the staff's Tasks page with 100 tasks", "", share("Tasks for staff", "Tasks")],
    [
      "every other tab, the tablo list and search",
      "half the Tasks page's rate",
      `at least ${times(1 / slowness)} (${slowest})`,
      slowness <= 2,
    ],
    [
      "ten times the data in the install; in the one tablo",
      "1.3× the time",
      `at most ${grown.map(([name, time]) => `${times(time)} (${name})`).join("; ")}`,
      grown.every(([, time]) => time <= 1.3),
    ],
  ];
}

function phoneRows({ sizes, phone, audit }) {
  const ofTabs = (figures, text, goal) => {
    const [name, figure] = highest(figures);
    const worst = name === "Overview" ? "the most" : `${text(figure)} at most (${name})`;
    return [`${text(figures.Overview)} for Overview; ${worst}`, figure <= goal];
  };
  const kilobytes = (bytes) => `${whole(bytes / 1000)} KB`;
  const seconds = (milliseconds) => `${(milliseconds / 1000).toFixed(1)} s`;
  const milliseconds = (figure) => `${whole(figure)} ms`;
  return [
    ["HTML and CSS for a first view, compressed", "40 KB", kilobytes(sizes.firstView), sizes.firstView <= 40_000],
    [
      "WASM and JavaScript before a client's first tab is live, brotli",
      "350 KB",
      ...ofTabs(sizes.scripts, kilobytes, 350_000),
    ],
    ["until that tab is live, on a slow line", "2.8 s", ...ofTabs(phone.live, seconds, 2800)],
    ["a tab that was seen before, on that line", "50 ms", ...ofTabs(phone.seen, milliseconds, 50)],
    ["the longest task while hydrating", "50 ms", ...ofTabs(phone.task, milliseconds, 50)],
    [
      "the portal's Overview in Lighthouse, mobile",
      "95 in every run; layout shift under 0.02",
      `${whole(audit.score)}; ${audit.shift.toFixed(3)}`,
      audit.score >= 95 && audit.shift < 0.02,
    ],
  ];
}

function crowdRows({ chat, viewers }) {
  return [
    [
      "5,000 sockets, 200 messages a second",
      "none late; p99 100 ms; one core; 40 KB each",
      `${chat.late} late; ${whole(chat.p99)} ms; ${chat.cores.toFixed(2)} cores; ${whole(chat.kilobytes)} KB`,
      chat.late === 0 && chat.p99 <= 100 && chat.cores <= 1 && chat.kilobytes <= 40,
    ],
    [
      "50 people on one board, five changes a second",
      "none missed; p99 200 ms; half a core",
      `${viewers.missed} missed; ${whole(viewers.p99)} ms; ${viewers.cores.toFixed(2)} cores`,
      viewers.missed === 0 && viewers.p99 <= 200 && viewers.cores <= 0.5,
    ],
  ];
}

function otherRows({ search, statements, memory, gibibyte, plans, watchSeconds }) {
  const speeds = [gibibyte.plain / gibibyte.upload, gibibyte.plain / gibibyte.download];
  return [
    [
      "search with 30,000 matches, against 3,000",
      "2× the time in every round",
      `${times(search.manyOverFew)} at worst (${whole(search.milliseconds)} ms)`,
      search.manyOverFew <= 2,
    ],
    [
      "search just after an import of 27,000 tasks, against a minute later",
      "3× the time",
      times(search.afterImport),
      search.afterImport <= 3,
    ],
    ["SQL statements per page", "8", `at most ${statements}`, statements <= 8],
    [
      "the `tablo` process, idle and loaded",
      "30 MB and 80 MB",
      `${whole(memory.idle)} MB, of which ${whole(memory.idleHeap)} are not mapped files; and ${whole(memory.loaded)} MB`,
      memory.idle <= 30 && memory.loaded <= 80,
    ],
    [
      "1 GiB up; down",
      "half the speed of a copy and SHA-256",
      `${speeds.map(times).join("; ")} (that takes ${gibibyte.plain.toFixed(1)} s)`,
      Math.min(...speeds) >= 0.5,
    ],
    ["a copy of a tablo with 10,000 tasks", "5 s", `${plans.copy.toFixed(1)} s`, plans.copy < 5],
    ["the home page with 500 tablos", "300 ms", `${whole(plans.home * 1000)} ms`, plans.home < 0.3],
    [
      "an edit to a view, until it is served",
      "30 s",
      watchSeconds ? `${watchSeconds} s` : "not measured",
      watchSeconds <= 30,
    ],
  ];
}

function drawingRows({ drawings: { page, photo, photoAlone } }) {
  return [
    ["the first page of a 20-page deck", "1 s", `${page.toFixed(2)} s`, page <= 1],
    [
      "the preview of a 12-megapixel photo, against `vipsthumbnail` alone",
      "1.5× the time",
      `${times(photo / photoAlone)} (${whole(photo * 1000)} ms)`,
      photo / photoAlone <= 1.5,
    ],
  ];
}

function neighbourRows({ beside: { importing, mailing, drawing } }) {
  const share = importing.slowestRead / importing.seconds;
  return [
    [
      "another organization's slowest read, during an import of 30,000 rows with 20 writers waiting",
      "a fifth of the import's time",
      `${whole(importing.slowestRead * 1000)} ms of ${importing.seconds.toFixed(1)} s`,
      share <= 0.2,
    ],
    [
      "its invite, behind 5,000 mails",
      "",
      `${whole(mailing.seconds * 1000)} ms, in which ${mailing.ahead} of them left`,
    ],
    [
      "its first page, behind 500 PDFs",
      "",
      `${whole(drawing.seconds * 1000)} ms against ${whole(drawing.alone * 1000)} ms alone, in which ${drawing.ahead} of them were drawn`,
    ],
  ];
}

function growthRows({ grown: { seconds, webhook, series, wideTable } }) {
  const row = (measure, [small, large], goal) => [
    measure,
    `${goal}× the time`,
    `${times(large / small)} (${large.toFixed(large < 1 ? 3 : 1)} s)`,
    large / small <= goal,
  ];
  return [
    ...Object.entries(seconds).map(([name, pair]) => row(`${name}, for 20,000 items against 2,000`, pair, 12)),
    row("an import of 5,000 tasks with a webhook, against one without", [webhook.without, webhook.with], 3),
    row("a month of 100 daily series that began 25 years ago, against 2.5", series, 1.3),
    ["the memory for a description that is one very wide table", "", `${whole(wideTable)} MB`],
  ];
}

function resumingRows({ resumed: { sent, nights, plain, resumable } }) {
  const slowness = resumable.seconds / plain.seconds;
  return [
    ["what is sent of 1 GiB that is cut ten times", "1.1 GiB", `${sent.toFixed(2)} GiB`, sent < 1.1],
    [
      "a resumable upload of 1 GiB, against the plain one",
      "1.2× the time",
      `${times(slowness)} (${resumable.seconds.toFixed(1)} s); ${whole(resumable.megabytes)} MB of memory against ${whole(plain.megabytes)}`,
      slowness <= 1.2,
    ],
    [
      "what a second nightly backup adds to one with 1 GiB of files",
      "",
      `${whole(nights[1].bytes / 1000)} KB, against ${whole(nights[0].bytes / 1e6)} MB for the first`,
    ],
  ];
}

export function table(measured) {
  const rows = [
    rateRows,
    phoneRows,
    crowdRows,
    drawingRows,
    neighbourRows,
    growthRows,
    resumingRows,
    otherRows,
  ].flatMap((rowsOf) => rowsOf(measured));
  const lines = rows.map(
    ([measure, goal, figure, isMet]) => `| ${measure} | ${figure} | ${goal} | ${goal && (isMet ? "yes" : "no")} |`,
  );
  return ["| Measure | Measured | Goal | Met |", "|---|---|---|---|", ...lines].join("\n");
}
