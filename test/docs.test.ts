import { MemoryStore } from "@revlog/backend-memory"
import * as Effect from "effect/Effect"
import * as HttpServer from "effect/http/HttpServer"
import * as Logger from "effect/Logger"
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { expect, it } from "vitest"
import { complaintsOf } from "../scripts/tsc.js"
import { tempFolder } from "./support/folders.js"
import { hg } from "./support/hg.js"
import { longTests } from "./support/long.js"
import { codeBlocks, fileNameOf, pages, pageText } from "./support/markdown.js"
import { describeNeeding, projectRoot } from "./support/needs.js"
import { seeded } from "./support/random.js"

longTests(() => {
  it("every block of TypeScript in the manual and the doc comments compiles, for Effect 4", async () => {
    // Inside the project, where its dependencies are found.
    const folder = join(projectRoot, ".cache/docs")
    rmSync(folder, { recursive: true, force: true })
    mkdirSync(folder, { recursive: true })
    const blocks = pages.flatMap((page) =>
      codeBlocks(page).map((code, i) => [fileNameOf(code) ?? `${page.replaceAll("/", "-")}-${i}.ts`, code] as const)
    )
    for (const [name, code] of blocks) writeFileSync(join(folder, name), code)

    const config = {
      extends: "../../tsconfig.json",
      compilerOptions: { allowImportingTsExtensions: true },
      include: ["*.ts"]
    }
    expect(await complaintsOf(join(folder, "tsconfig.json"), config)).toBe("")
    expect(blocks.filter(([, code]) => /"@revlog\/[\w-]+(?![\w-]|\/v4)/.test(code))).toEqual([])
    expect(blocks.length).toBeGreaterThan(10)
  })
})

describeNeeding(["hg"], "the application in docs/exchange.md", () => {
  it("takes a large push from an editor alone, and gives it back", async () => {
    const file = join(projectRoot, ".cache/application.ts")
    mkdirSync(dirname(file), { recursive: true })
    writeFileSync(
      file,
      codeBlocks("docs/exchange.md").find((code) => code.includes("HttpRouter"))!
    )
    const { application } = await import(file)
    const isEditor = (header: string | null) => Effect.succeed(header === `Basic ${btoa("ed:key")}`)
    const [first, second] = [tempFolder(), tempFolder()]
    const use = async (port: number) => {
      const url = `http://127.0.0.1:${port}/hg`
      await hg(first, "clone", url, ".")
      writeFileSync(join(first, "large"), seeded(1).bytes(2 ** 23))
      await hg(first, "commit", "-A", "-m", "large")
      await expect(hg(first, "push")).rejects.toThrow("authorization required")
      await hg(first, "push", url.replace("//", "//ed:key@"))
      await hg(second, "clone", url, ".")
    }
    await Effect.flatMap(HttpServer.HttpServer, ({ address }) => Effect.promise(() => use(address.port))).pipe(
      Effect.provide(application(0, isEditor)),
      Effect.provide([MemoryStore.layer, Logger.layer([])]),
      Effect.runPromise
    )
    expect(await hg(second, "identify")).toBe(await hg(first, "identify"))
  })
})

it.each(pages)("the links of %s lead to files and headings that exist", (page) => {
  const anchorsOf = (target: string) =>
    [...pageText(target).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title!
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-")
    )
  const broken = [...pageText(page).matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page
    return !existsSync(join(projectRoot, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor))
  })
  expect(broken.map(([link]) => link)).toEqual([])
})
