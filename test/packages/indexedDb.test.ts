// Repositories in a browser: in IndexedDB, in bundles, and with the command as their server.
import { spawn } from "node:child_process"
import { once } from "node:events"
import { join } from "node:path"
import { chromium } from "playwright-core"
import { beforeAll, expect, inject, it, onTestFinished } from "vitest"
import { type Major, majors } from "../../scripts/workspace.js"
import { chromiumOptions } from "../support/browser.js"
import { tempFolder } from "../support/folders.js"
import { hg } from "../support/hg.js"
import { describeNeeding } from "../support/needs.js"
import { pagesSample } from "../support/pagesSample.js"
import { callIn, servePage } from "./pages.js"

const inChromium = (major: Major) => () => {
  let origin: string
  beforeAll(async () => {
    const server = await servePage("repositoryPage.js", major)
    origin = server.origin
    return server.close
  })

  const start = async (profile = tempFolder()) => {
    const context = await chromium.launchPersistentContext(profile, chromiumOptions())
    onTestFinished(() => context.close().catch(() => {}))
    const tab = async () => {
      const page = await context.newPage()
      await page.goto(origin)
      return Object.assign((name: string, ...args: Array<unknown>) => callIn(page, name, ...args), { page })
    }
    return { context, tab, call: await tab() }
  }

  it("the store keeps the contract, and takes a stream that it does not hold in memory", async () => {
    const { call } = await start()
    expect(await call("conform")).toBeGreaterThan(15)
    expect(await call("fill", "large", 600)).toBe(600 * 2 ** 16)
  })

  it("two tabs lose no update, and a browser that crashes keeps them all", async () => {
    const profile = tempFolder()
    const { context, call, tab } = await start(profile)
    await Promise.all([call, await tab()].map((call) => call("count", "a", 20)))
    const closed = context.waitForEvent("close")
    void (await context.newCDPSession(call.page)).send("Browser.crash").catch(() => {})
    await closed

    const after = await start(profile)
    expect(await after.call("count", "a", 0)).toBe(40)
    expect(await after.call("verify", "a")).toEqual({ changesets: 40, problems: [] })
  })

  it("a full quota is `NoSpace`, and loses nothing", async () => {
    const { context, call } = await start()
    const session = await context.newCDPSession(call.page)
    const allow = (quotaSize: number) => session.send("Storage.overrideQuotaForOrigin", { origin, quotaSize })
    await allow(2 ** 21)
    expect(await call("fill", "a", 1)).toBe(2 ** 16)
    expect(await call("fill", "a", 100)).toEqual({ _tag: "StoreFailure", reason: "NoSpace" })
    await allow(2 ** 30)
    expect(await call("fill", "a", 1)).toBe(2 ** 17)
  })

  it("the sample of format 1 is read and bundled, and a later format is refused", async () => {
    const { call } = await start()
    for (const version of [1, 2]) await call("load", `v${version}`, version, pagesSample)
    expect(await call("count", "v1", 1)).toBe(1)
    for (const compression of ["gzip", "zstd"]) {
      expect(await call("rebundle", "v1", compression)).toBe(3)
      expect(await call("verify", "v1", compression)).toEqual({ changesets: 3, problems: [] })
    }
    expect(await call("verify", "v2")).toEqual({ _tag: "StoreFailure", reason: "Unsupported" })
  })

  it("a page pushes to and pulls from a server of another origin, if that lets it in", async () => {
    const [{ call }, folder] = [await start(), tempFolder()]
    await hg(folder, "init")
    const serve = async (...options: Array<string>) => {
      const command = join(inject("home"), `effect${major}/node_modules/.bin/revlog`)
      const child = spawn(command, ["serve", "--allow-push", "--port", "0", ...options, folder])
      onTestFinished(() => void child.kill())
      return `${(await once(child.stdout, "data"))[0]}`.trim()
    }
    await call("count", "a", 3)
    expect(await call("sync", "a", await serve())).toEqual({ _tag: "RemoteFailure", reason: "Unreachable" })
    const url = await serve("--origin", origin)
    expect([await call("sync", "a", url), await call("sync", "b", url)]).toEqual([
      [0, 3],
      [3, 0]
    ])
    await hg(folder, "verify")
    expect([await call("count", "b", 0), await hg(folder, "cat", "-r", "tip", "counts/a.json")]).toEqual([3, "3\n"])
  })
}

for (const major of majors) describeNeeding(["chromium", "hg"], `in IndexedDB, on Effect ${major}`, inChromium(major))
