import { spawn } from "node:child_process"
import { once } from "node:events"
import { setTimeout as sleep } from "node:timers/promises"
import { fileURLToPath } from "node:url"
import { expect, onTestFinished } from "vitest"
import type { Major } from "../../scripts/workspace.js"
import { bundleFor, bundleForEach } from "./bundles.js"
import { tempFolder } from "./folders.js"
import { fuzzScale, seeded } from "./random.js"
import { s3Env } from "./s3.js"

/**
 * Runs a program of the tests as four processes, half of them on each major of Effect unless one is given. Beside them, others are killed once
 * they are at work. Its arguments are `where`, a name and a count. This gives the lines that all have printed.
 */
export const crowd = async (
  program: URL,
  where: string,
  count: number,
  { steady: steadyCount = 4, major, env = s3Env() }: { steady?: number; major?: Major; env?: NodeJS.ProcessEnv } = {}
) => {
  const [entryPoint, folder, random] = [fileURLToPath(program), tempFolder(), seeded(fuzzScale)]
  const nextProgram = major
    ? await bundleFor(major, entryPoint, folder).then((file) => () => file)
    : await bundleForEach(entryPoint, folder)
  const start = (name: string, count: number) => {
    const child = spawn(process.execPath, [nextProgram(), where, name, `${count}`], { env })
    onTestFinished(() => void child.kill("SIGKILL"))
    const printed = { output: "", errors: "" }
    child.stdout.on("data", (part) => (printed.output += part))
    child.stderr.on("data", (part) => (printed.errors += part))
    const lines = once(child, "close").then(([status]) => {
      expect({ status, errors: printed.errors }).toEqual({ status: child.killed ? null : 0, errors: "" })
      return printed.output.split("\n").slice(0, -1)
    })
    return { child, lines }
  }
  const killInTurn = async (lane: number) => {
    const lines: Array<string> = []
    for (let turn = 0; turn < 3 * fuzzScale; turn++) {
      const victim = start(`victim${lane}-${turn}`, 1e6)
      await Promise.race([once(victim.child.stdout, "data"), victim.lines])
      await sleep(random.below(60))
      victim.child.kill("SIGKILL")
      lines.push(...(await victim.lines))
    }
    return lines
  }
  const steady = Array.from({ length: steadyCount }, (_, at) => start(`writer${at}`, count).lines)
  const lines = (await Promise.all([...steady, killInTurn(0), killInTurn(1)])).flat()
  expect(lines.length).toBeGreaterThan(steadyCount * count)
  return lines
}
