import type * as Effect from "effect/Effect"
import { buildSync } from "esbuild"
import { execFileSync } from "node:child_process"
import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { dirname, join } from "node:path"
import { projectRoot } from "../scripts/workspace.js"
import type { Mercurial } from "../test/support/mercurials.js"
import { Chart } from "./Chart.js"
import type { History } from "./histories.js"
import type * as jobs from "./jobs/index.js"
import { Targets } from "./Targets.js"

type Jobs = typeof jobs

/** What `hg-bench` prints, for the workloads that were asked for. */
export type HgResult = Readonly<Record<"open" | "scan" | "random" | "append" | "appendBytes", number>>

/** Extra certificates cost Node longer to parse than most commands take. */
export const env: NodeJS.ProcessEnv = { ...process.env, HGRCPATH: "", HGPLAIN: "1", NODE_EXTRA_CA_CERTS: undefined }

/** Runs each measurement in a process of its own, so that none warms up or burdens another. */
export class Rig {
  readonly targets = new Targets()
  readonly chart = new Chart()
  histories: ReadonlyArray<History> = []
  /** Whether those are the corpus, and not the user's. */
  isOnCorpus = false

  private readonly scratch = mkdtempSync(join(tmpdir(), "revlog-bench-"))
  private readonly worker = join(projectRoot, ".cache/bench/main.mjs")

  constructor(
    readonly mercurials: ReadonlyArray<Mercurial>,
    private readonly rounds: number
  ) {
    // Not through tsx, which slows down every closure by giving it a name.
    buildSync({
      entryPoints: [join(projectRoot, "bench/jobs/main.ts")],
      outdir: dirname(this.worker),
      outExtension: { ".js": ".mjs" },
      splitting: true,
      bundle: true,
      packages: "external",
      format: "esm",
      platform: "node"
    })
  }

  /** The history for sections that take only one. */
  get lastHistory(): History {
    return this.histories.at(-1)!
  }

  /** Runs both sides in every round. They take turns to go first, so that a drift of the machine's speed hits both alike. */
  async alternate<A, B>(
    theirs: () => A | Promise<A>,
    ours: () => B | Promise<B>
  ): Promise<[theirs: Array<A>, ours: Array<B>]> {
    const results: [Array<A>, Array<B>] = [[], []]
    const sides = [async () => results[0].push(await theirs()), async () => results[1].push(await ours())]
    for (let round = 0; round < this.rounds; round++, sides.reverse()) for (const side of sides) await side()
    return results
  }

  run(command: string, ...args: Array<string>): string {
    return execFileSync(command, args, { env, encoding: "utf8", stdio: ["ignore", "pipe", "pipe"], maxBuffer: 2 ** 28 })
  }

  millisOf(command: string, ...args: Array<string>): number {
    const start = performance.now()
    this.run(command, ...args)
    return performance.now() - start
  }

  job<Name extends keyof Jobs>(name: Name, ...args: Parameters<Jobs[Name]>): Effect.Success<ReturnType<Jobs[Name]>> {
    return this.jobOn(process.execPath, name, ...args)
  }

  jobOn<Name extends keyof Jobs>(
    node: string,
    name: Name,
    ...args: Parameters<Jobs[Name]>
  ): Effect.Success<ReturnType<Jobs[Name]>> {
    return JSON.parse(this.run(node, this.worker, JSON.stringify([name, args])))
  }

  /** Each figure is the best of the Mercurials'. */
  hgBench(file: string, ...workloads: Array<string>): HgResult {
    const script = join(projectRoot, "scripts/oracle/hg-bench")
    const all = this.mercurials.map(({ python }) => JSON.parse(this.run(python, script, file, ...workloads)))
    return Object.fromEntries(
      Object.keys(all[0]).map((name) => [name, Math.min(...all.map((it) => it[name]))])
    ) as HgResult
  }

  /** The most that a command holds, in bytes. */
  memoryOf(command: string, ...args: Array<string>): number {
    const script = `import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)`
    return 1024 * Number(this.run(this.mercurials[0]!.python, "-c", script, command, ...args))
  }

  newFolder(): string {
    return mkdtempSync(join(this.scratch, "work-"))
  }

  cleanUp(): void {
    rmSync(this.scratch, { recursive: true, force: true })
  }
}
