import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";

/** A certificate for localhost that no authority has signed. `file` is what SSL_CERT_FILE must name to trust it. */
export function ownCertificate(folder) {
  const [keyFile, file] = ["key.pem", "cert.pem"].map((name) => join(folder, name));
  const subject = "-subj /CN=localhost -addext subjectAltName=DNS:localhost -addext basicConstraints=CA:FALSE";
  execFileSync("openssl", `req -x509 -newkey rsa:2048 -nodes -keyout ${keyFile} -out ${file} ${subject}`.split(" "), {
    stdio: "ignore",
  });
  return { file, keyFile, key: readFileSync(keyFile), cert: readFileSync(file) };
}
