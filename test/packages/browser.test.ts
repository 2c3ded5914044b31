import { build } from "esbuild"
import { execFileSync } from "node:child_process"
import { readFileSync, writeFileSync } from "node:fs"
import { createServer } from "node:http"
import type { AddressInfo } from "node:net"
import { join } from "node:path"
import { chromium, type Page } from "playwright-core"
import { beforeAll, expect, it } from "vitest"
import { folderOf, projectRoot } from "../../scripts/workspace.js"
import { tempFolder } from "../support/folders.js"
import { hgDump } from "../support/hg.js"
import { describeNeeding } from "../support/needs.js"

const bundle = async () => {
  const alias = Object.fromEntries(
    ["backend-memory", "sidedata"].map((name) => [`@revlog/${name}`, join(folderOf(name), "dist/index.js")])
  )
  const { outputFiles } = await build({
    stdin: { contents: readFileSync(new URL("page.js", import.meta.url)), resolveDir: folderOf("sidedata") },
    alias,
    // Not the project's own, whose paths lead to the source and to Node's platform.
    tsconfigRaw: {},
    bundle: true,
    format: "esm",
    platform: "browser",
    write: false
  })
  return outputFiles[0]!.contents
}

describeNeeding(["chromium", "hg"], "in Chromium", () => {
  let page: Page
  const call = (name: string, ...args: Array<unknown>) =>
    page.evaluate(`import("/page.js").then((page) => page.${name}(...${JSON.stringify(args)}))`)

  beforeAll(async () => {
    const files: Record<string, [string, Uint8Array | string]> = {
      "/": ["text/html", "<!doctype html><title>revlog</title>"],
      "/page.js": ["text/javascript", await bundle()],
      "/zstd.wasm": [
        "application/wasm",
        readFileSync(join(projectRoot, "node_modules/@bokuweb/zstd-wasm/dist/web/zstd.wasm"))
      ]
    }
    const server = createServer(({ url }, response) => {
      const [type, body] = files[url!] ?? ["text/plain", ""]
      response.writeHead(body === "" ? 404 : 200, { "content-type": type }).end(body)
    })
    await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve))
    const browser = await chromium.launch({
      executablePath: execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
      args: [
        "--disable-gpu",
        "--disable-quic",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync"
      ]
    })
    page = await browser.newPage()
    await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`)
    return async () => {
      await browser.close()
      server.close()
    }
  })

  it.each(["zstd/store/data/notes.i", "zstd/store/data/large.i", "zlib/store/data/notes.i"])(
    "%s reads as in Mercurial",
    async (key) => {
      const file = join(folderOf("core"), "test/fixtures", key)
      const [rows] = await hgDump(file)
      expect(await call("read", [...readFileSync(file)])).toEqual(rows!.map(({ node, sha256 }) => ({ node, sha256 })))
    }
  )

  it.each(["zlib", "zstd", "none"])("revisions added with %s read back, in Mercurial too", async (compression) => {
    const texts = ["a line\n".repeat(500), `${"a line\n".repeat(500)}and one more, ünïcödé\n`]
    const written = (await call("write", texts, compression)) as { file: Array<number> }
    expect(written).toMatchObject({ texts, compression })

    const file = join(tempFolder(), "a.i")
    writeFileSync(file, Uint8Array.from(written.file))
    expect(await hgDump(file)).toMatchObject([[{ hashOk: true }, { hashOk: true, base: 0 }]])
  })

  it("changed files are kept as sidedata", async () => {
    expect(await call("keepChangedFile", "naïve.txt")).toEqual(["naïve.txt", "added"])
  })
})
