// The suite needs Node, so only the database's side runs in the page. test/packages has whole programs there.
import { type PageDatabase, pagedStore } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { build } from "esbuild"
import { fileURLToPath } from "node:url"
import { chromium, type Page } from "playwright-core"
import { beforeAll } from "vitest"
import { tsconfigOf } from "../../../scripts/workspace.js"
import { chromiumOptions } from "../../../test/support/browser.js"
import { major } from "../../../test/support/bundles.js"
import { describeNeeding, projectRoot } from "../../../test/support/needs.js"
import { repositorySuite } from "../../mercurial/test/repositorySuite.js"

describeNeeding(["chromium"], "a repository in IndexedDB", () => {
  let page: Page
  let databases = 0

  beforeAll(async () => {
    const { outputFiles } = await build({
      entryPoints: [fileURLToPath(new URL("page.ts", import.meta.url))],
      tsconfig: tsconfigOf(major),
      alias: { "@revlog/core": `${projectRoot}packages/core/src/StoreError.ts` },
      bundle: true,
      write: false
    })
    const browser = await chromium.launch(chromiumOptions())
    page = await browser.newPage()
    await page.route("**", (route) => route.fulfill({ contentType: "text/html", body: "" }))
    await page.goto("http://127.0.0.1/")
    await page.addScriptTag({ content: outputFiles[0]!.text })
    return () => browser.close()
  })

  const inPage = (name: string) => {
    const forward =
      (method: string) =>
      (...parameters: Array<unknown>) =>
        Effect.promise(() => page.evaluate((it) => globalThis.call(...it), [name, method, parameters]))
    const database = Object.fromEntries(["get", "list", "read", "upload", "discard"].map((it) => [it, forward(it)]))
    // A map cannot be sent to a page.
    const swap: PageDatabase["swap"] = (swaps) => forward("swap")(swaps.map((it) => ({ ...it, cuts: [...it.cuts] })))
    return { ...database, swap } as PageDatabase
  }

  repositorySuite(Effect.sync(() => ({ store: pagedStore(inPage(`test${++databases}`)) })))
})
