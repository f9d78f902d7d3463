import { once } from "node:events";
import WebSocket from "ws";

/** A tablo's WebSocket, opened on one particular port. `frames` has all that it received; a close is one too. */
export async function socketOf(person, tablo, port = new URL(person.origin).port, query = "") {
  const headers = { cookie: person.cookie, host: new URL(person.origin).host };
  const socket = new WebSocket(`ws://127.0.0.1:${port}/api/v1/tablos/${tablo}/chat${query}`, { headers });
  socket.frames = [];
  socket.on("message", (text) => socket.frames.push(JSON.parse(text)));
  socket.on("close", (code) => socket.frames.push({ type: "closed", code }));
  socket.of = (type) => socket.frames.filter((frame) => frame.type === type);
  await once(socket, "open");
  return socket;
}
