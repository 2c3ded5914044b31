// With REVLOG_SCREENSHOT=FILE, this also makes the picture in the manual.
import { spawn } from "node:child_process"
import { once } from "node:events"
import { readdirSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { chromium } from "playwright-core"
import { expect, it, onTestFinished } from "vitest"
import { chromiumOptions } from "../../test/support/browser.js"
import { tempFolder } from "../../test/support/folders.js"
import { hg } from "../../test/support/hg.js"
import { describeNeeding, projectRoot } from "../../test/support/needs.js"
import { startPostgres } from "../../test/support/postgres.js"

const startServer = async () => {
  const postgres = await startPostgres()
  onTestFinished(async () => void (await postgres.remove()))
  const server = spawn(process.execPath, ["--import", "tsx", "examples/notes/main.ts"], {
    cwd: projectRoot,
    env: { ...process.env, DATABASE_URL: postgres.url, PORT: "0" },
    stdio: ["ignore", "pipe", "inherit"]
  })
  onTestFinished(() => void server.kill("SIGKILL"))
  const line = `${(await once(server.stdout, "data"))[0]}`
  expect(line).toContain("The notes are at")
  return /http:\S+/.exec(line)![0]
}

const soon = <A>(look: () => Promise<A>) => expect.poll(look, { timeout: 30_000 })

/** A browser with a profile of its own. */
const openProfile = async (url: string) => {
  const context = await chromium.launchPersistentContext(tempFolder(), {
    ...chromiumOptions(),
    viewport: { width: 1100, height: 620 }
  })
  onTestFinished(() => context.close())
  const page = await context.newPage()
  await page.goto(url)
  await page.evaluate("navigator.serviceWorker.ready.then(() => {})")
  const [editor, status] = [page.locator("#editor"), () => page.locator("#status").textContent()]
  const open = async (title: string) => {
    await page.locator("nav button", { hasText: title }).click()
    await soon(() => editor.inputValue()).toContain(title)
  }
  const type = async (text: string) => {
    await editor.fill(text)
    await soon(() => page.locator("nav .open").textContent()).toBe(text.trim().replace("\n", "").replaceAll("\n", " "))
  }
  await soon(status).toBe("Synced")
  return {
    page,
    status,
    titles: () =>
      page
        .locator("nav strong")
        .allTextContents()
        .then((all) => all.sort()),
    textOf: async (title: string) => (await open(title), editor.inputValue()),
    edit: async (title: string, from: string, to: string) => (
      await open(title),
      type((await editor.inputValue()).replace(from, to))
    ),
    add: async (text: string) => {
      await page.locator("#new").click()
      await soon(() => page.locator("nav .open").allTextContents()).toEqual(["Untitled"])
      await type(text)
    },
    goOffline: async () => {
      await context.setOffline(true)
      await soon(status).toContain("Offline")
    },
    sync: async () => {
      await context.setOffline(false)
      await page.evaluate(`document.getElementById("status").textContent = ""; document.getElementById("sync").click()`)
    }
  }
}

describeNeeding(["chromium", "postgres", "hg"], "the notes page", () => {
  it(
    "lets two profiles edit offline, reload and sync, and hg clone what they end with",
    { timeout: 240_000 },
    async () => {
      const url = await startServer()
      const both = [await openProfile(url), await openProfile(url)] as const
      const [first, second] = both
      const syncInTurn = async () => {
        for (const profile of [first, second, first])
          await profile.sync().then(() => soon(profile.status).toBe("Synced"))
      }
      const markup = "<img src=x onerror=alert(1)>"
      const garden = "Garden plan\n\nDig the north bed.\nOrder compost.\n\nSow beans in May.\nNet the currants.\n"

      // Their histories start with nothing in common.
      for (const profile of both) await profile.goOffline()
      await first.add(garden)
      await second.add("Shopping\nFlour, lemons and tea\n")
      await syncInTurn()
      for (const profile of both) await soon(profile.titles).toEqual(["Garden plan", "Shopping"])

      for (const profile of both) await profile.goOffline()
      await first.edit("Garden plan", "north bed", "north bed, two spades deep")
      await first.add(`Markup stays text\n${markup}\n`)
      await second.edit("Garden plan", "in May", "after the last frost")
      await second.edit("Shopping", "tea", "coffee")
      for (const { page, status } of both) await page.reload().then(() => soon(status).toContain("Offline"))
      await syncInTurn()
      const expected = {
        "Garden plan": garden
          .replace("north bed", "north bed, two spades deep")
          .replace("in May", "after the last frost"),
        "Markup stays text": `Markup stays text\n${markup}\n`,
        Shopping: "Shopping\nFlour, lemons and coffee\n"
      }
      for (const profile of both) {
        await soon(profile.titles).toEqual(Object.keys(expected))
        for (const [title, text] of Object.entries(expected)) await soon(() => profile.textOf(title)).toBe(text)
        expect(await profile.page.locator("img").count()).toBe(0)
      }
      if (process.env.REVLOG_SCREENSHOT)
        await first.textOf("Garden plan").then(() => first.page.screenshot({ path: process.env.REVLOG_SCREENSHOT! }))

      const clone = tempFolder()
      await hg(clone, "clone", `${url}hg`, ".")
      await hg(clone, "verify")
      const cloned = readdirSync(join(clone, "notes")).map((name) => readFileSync(join(clone, "notes", name), "utf8"))
      expect(cloned.sort()).toEqual(Object.values(expected))

      // One line, changed by both, is the user's to decide.
      for (const profile of both) await profile.goOffline()
      await first.edit("Shopping", "lemons", "limes")
      await second.edit("Shopping", "lemons", "oranges")
      await first.sync().then(() => soon(first.status).toBe("Synced"))
      await second.sync()
      const choices = second.page.locator("#choices textarea")
      await soon(() =>
        choices.evaluateAll((all) => all.map((it) => /limes|oranges/.exec(it.value)?.[0]).sort())
      ).toEqual(["limes", "oranges"])
      await choices.first().fill("Shopping\nLimes and oranges\n")
      await second.page.getByText("Keep this one").first().click()
      await syncInTurn()
      await soon(() => first.textOf("Shopping")).toBe("Shopping\nLimes and oranges\n")

      await first.page
        .locator("#history li", { has: first.page.locator("ins", { hasText: "and tea" }) })
        .getByText("Restore")
        .click()
      await soon(() => first.textOf("Shopping")).toBe("Shopping\nFlour, lemons and tea\n")
    }
  )
})
