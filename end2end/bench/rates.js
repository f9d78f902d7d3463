import assert from "node:assert/strict";
import { once } from "node:events";
import { get } from "node:http";
import { run } from "../support/services.js";

export async function fetched(port, path, headers) {
  const [response] = await once(get({ host: "127.0.0.1", port, path, headers }), "response");
  assert.equal(response.statusCode, 200, path);
  return { headers: response.headers, body: Buffer.concat(await response.toArray()) };
}

export const headersOf = ({ origin, cookie }) => ({ host: new URL(origin).host, cookie });

/** Requests a second under `wrk -c16`. The answer must name `rows` sample items, and every later one must be as whole. */
export async function rate({ port, path, headers, rows, seconds = 1 }) {
  const text = (await fetched(port, path, headers)).body.toString();
  const found = new Set(text.match(/Sample (task|file|event|tablo|message number) \d+/g)).size;
  assert(found >= rows, `${path} shows ${found} items, not ${rows}`);
  const lines = Object.entries(headers).flatMap(([name, value]) => [
    "-H",
    `${name[0].toUpperCase()}${name.slice(1)}: ${value}`,
  ]);
  const wholeness = [text.startsWith("{") ? "}" : "</html>", `${Math.floor(Buffer.byteLength(text) * 0.98)}`];
  const options = [
    "-t1",
    "-c16",
    `-d${seconds}s`,
    "--timeout=30s",
    "-s",
    `${import.meta.dirname}/complete.lua`,
    ...lines,
  ];
  const { stdout } = await run("wrk", [...options, `http://127.0.0.1:${port}${path}`, "--", ...wholeness]);
  const outcome = JSON.parse(stdout.trim().split("\n").at(-1));
  assert.equal(outcome.bad, 0, `${path} had answers that were not complete 200s`);
  // Waits behind the requests that wrk left unanswered, so that they do not slow the next target.
  await fetched(port, path, headers);
  return outcome.rate;
}

export const percentile = (numbers, nth) => numbers.toSorted((a, b) => a - b)[Math.floor((numbers.length * nth) / 100)];
export const median = (numbers) => percentile(numbers, 50);

/** `count` measurements of each target, by name. Targets take turns, so that a slow spell falls on neighbours alike. */
export async function inTurns(targets, count, measure) {
  const rounds = Object.fromEntries(Object.keys(targets).map((name) => [name, []]));
  for (let round = 0; round < count; round++) {
    for (const [name, target] of Object.entries(targets)) rounds[name].push(await measure(target));
  }
  return rounds;
}

/** Nine rates each, after a warm-up. */
export async function rates(targets) {
  const rounds = await inTurns(targets, 10, rate);
  return Object.fromEntries(Object.entries(rounds).map(([name, all]) => [name, all.slice(1)]));
}

export async function redmineTargets() {
  const { REDMINE_URL: url, REDMINE_PASSWORD: password, REDMINE_KEY: key } = process.env;
  const cookieOf = (response) =>
    response.headers
      .getSetCookie()
      .map((line) => line.split(";")[0])
      .join("; ");
  const form = await fetch(`${url}/login`);
  const [, authenticity_token] = (await form.text()).match(/name="authenticity_token" value="([^"]+)"/);
  const body = new URLSearchParams({ username: "admin", password, authenticity_token });
  const cookie = cookieOf(
    await fetch(`${url}/login`, { method: "POST", body, headers: { cookie: cookieOf(form) }, redirect: "manual" }),
  );
  const { port } = new URL(url);
  return {
    page: { port, path: "/projects/sample/issues?per_page=100", headers: { cookie }, rows: 100, seconds: 10 },
    json: { port, path: `/projects/sample/issues.json?limit=100&key=${key}`, headers: {}, rows: 100, seconds: 10 },
  };
}
