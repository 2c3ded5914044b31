import { readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { chromium, type Page } from "playwright-core"
import { beforeAll, expect, it } from "vitest"
import { bundleSizes } from "../../scripts/bundle-sizes.js"
import { folderOf, type Major, majors } from "../../scripts/workspace.js"
import { chromiumOptions } from "../support/browser.js"
import { tempFolder } from "../support/folders.js"
import { hgDump } from "../support/hg.js"
import { describeNeeding } from "../support/needs.js"
import { callIn, servePage } from "./pages.js"

const inChromium = (major: Major) => () => {
  let page: Page
  let openPage: () => Promise<Page>
  const call = (name: string, ...args: Array<unknown>) => callIn(page, name, ...args)

  beforeAll(async () => {
    const server = await servePage("page.js", major)
    const browser = await chromium.launch(chromiumOptions())
    openPage = async () => {
      const page = await browser.newPage()
      await page.goto(server.origin)
      return page
    }
    page = await openPage()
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

  it("checks, censoring and copies work, and adds made at once share a commit", async () => {
    expect(await call("tend")).toEqual({ commits: 1, problems: [], censored: [1], length: 40, keys: ["b.i"] })
  })

  it("a chunk for zlib that cannot be fetched is named", async () => {
    const offline = await openPage()
    await offline.route("**/zlib-*.js", (route) => route.abort())
    expect(await offline.evaluate(`import("/page.js").then((page) => page.failToAdd())`)).toEqual([
      "EngineUnavailable",
      "zlib"
    ])
  })
}

for (const major of majors) describeNeeding(["chromium", "hg"], `in Chromium, on Effect ${major}`, inChromium(major))

it.each([
  [3, 115_000],
  [4, 85_000]
] as const)("on Effect %i, a page starts with under %i bytes", async (major, most) => {
  const { start, zlib } = await bundleSizes(major)
  expect(start).toBeLessThan(most)
  expect(Math.min(start, zlib)).toBeGreaterThan(1000)
})
