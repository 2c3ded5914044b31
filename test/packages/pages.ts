import { build } from "esbuild"
import { once } from "node:events"
import { readFileSync } from "node:fs"
import { createServer } from "node:http"
import type { AddressInfo } from "node:net"
import { join } from "node:path"
import { inject } from "vitest"
import { type Major } from "../../scripts/workspace.js"
import { forMajor } from "./run.js"

/** Serves an empty page, and a script as `/page.js`. That is bundled from what is installed in the project for `major`, with no shim. */
export const servePage = async (script: string, major: Major) => {
  const contents = forMajor(major, readFileSync(new URL(script, import.meta.url), "utf8"))
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: join(inject("home"), `effect${major}`) },
    entryNames: "page",
    outdir: "/",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "browser",
    write: false
  })
  const files: Record<string, [string, Uint8Array | string]> = {
    "/": ["text/html", "<!doctype html><title>revlog</title>"],
    ...Object.fromEntries(outputFiles.map(({ path, contents }) => [path, ["text/javascript", contents]]))
  }
  const server = createServer(({ url }, response) => {
    const [type, body] = files[url!] ?? ["text/plain", ""]
    response.writeHead(body === "" ? 404 : 200, { "content-type": type }).end(body)
  }).listen(0, "127.0.0.1")
  await once(server, "listening")
  return {
    origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () => server.close().closeAllConnections()
  }
}

/** Calls an export of the script. */
export const callIn = (page: { evaluate: (code: string) => Promise<unknown> }, name: string, ...args: Array<unknown>) =>
  page.evaluate(`import("/page.js").then((page) => page.${name}(...${JSON.stringify(args)}))`)
