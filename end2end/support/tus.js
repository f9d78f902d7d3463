// Uploads with the tus project's own client, over a line that breaks.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { Upload } from "tus-js-client";

/** Passes connections on to a port of this machine, counts the bytes that are sent, and cuts after every so many. */
export class BreakingLine {
  sent = 0;
  cuts = 0;
  sockets = new Set();

  static async create(port, bytesBetweenCuts = Number.POSITIVE_INFINITY) {
    const line = new BreakingLine();
    line.server = createServer((near) => {
      const far = connect(port, "127.0.0.1");
      for (const socket of [near, far]) line.sockets.add(socket.on("error", () => near.destroy()));
      near.on("close", () => far.end());
      near.pipe(far).pipe(near);
      near.on("data", ({ length }) => {
        line.sent += length;
        if (line.sent < (line.cuts + 1) * bytesBetweenCuts) return;
        line.cuts++;
        near.destroy();
      });
    });
    await once(line.server.listen(0, "127.0.0.1"), "listening");
    return Object.assign(line, { port: line.server.address().port });
  }

  remove() {
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
  }
}

/** `content` is a buffer or a file's stream. Returns the file that it has become. */
export async function resumableUpload(person, port, tablo, content, options = {}) {
  const { lastResponse } = await new Promise((onSuccess, onError) => {
    const upload = new Upload(content, {
      endpoint: `http://127.0.0.1:${port}/api/v1/tablo-files/${tablo}/uploads`,
      headers: { host: new URL(person.origin).host, cookie: person.cookie },
      metadata: { filename: "Été.mov" },
      retryDelays: [0, ...Array(120).fill(500)],
      // Node does not resolve the public address, and that would lead past the line.
      onUploadUrlAvailable: () => {
        upload.url = `http://127.0.0.1:${port}${new URL(upload.url).pathname}`;
      },
      ...{ onSuccess, onError, ...options },
    });
    upload.start();
  });
  const { items } = await person.get(`tablo-data/${tablo}/files`);
  return items.find(({ id }) => id === lastResponse.getHeader("tablo-file-id"));
}
