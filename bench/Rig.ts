import type * as Effect from "effect/Effect"
import { buildSync } from "esbuild"
import { execFileSync } from "node:child_process"
import { existsSync, mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { dirname, join } from "node:path"
import { projectRoot } from "../scripts/workspace.js"
import { mercurial6, mercurial7 } from "../test/support/mercurials.js"
import type * as jobs from "./jobs/index.js"
import { Targets } from "./Targets.js"

type Jobs = typeof jobs

/** What `hg-bench` prints, for the workloads that were asked for. */
export type HgResult = Readonly<Record<"open" | "scan" | "random" | "append" | "appendBytes", number>>

export const mercurials = [mercurial6, mercurial7]

export const corpusFolder = join(projectRoot, "../shared/corpus")

/** Extra certificates cost Node longer to parse than most commands take. */
export const env: NodeJS.ProcessEnv = { ...process.env, HGRCPATH: "", HGPLAIN: "1", NODE_EXTRA_CA_CERTS: undefined }

/** Runs each measurement in a process of its own, so that none warms up or burdens another. */
export class Rig {
  readonly targets = new Targets()
  private readonly scratch = mkdtempSync(join(tmpdir(), "revlog-bench-"))
  private readonly worker = join(projectRoot, ".cache/bench/main.mjs")

  constructor() {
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

  run(command: string, ...args: Array<string>): string {
    return execFileSync(command, args, { env, encoding: "utf8", stdio: ["ignore", "pipe", "pipe"], maxBuffer: 2 ** 28 })
  }

  millisOf(command: string, ...args: Array<string>): number {
    const start = performance.now()
    this.run(command, ...args)
    return performance.now() - start
  }

  job<Name extends keyof Jobs>(name: Name, ...args: Parameters<Jobs[Name]>): Effect.Success<ReturnType<Jobs[Name]>> {
    return JSON.parse(this.run(process.execPath, this.worker, JSON.stringify([name, args])))
  }

  /** Each figure is the better of the two Mercurials'. */
  hgBench(file: string, ...workloads: Array<string>): HgResult {
    const script = join(projectRoot, "scripts/oracle/hg-bench")
    const [first, second] = mercurials.map(({ python }) => JSON.parse(this.run(python, script, file, ...workloads)))
    return Object.fromEntries(Object.keys(first).map((name) => [name, Math.min(first[name], second[name])])) as HgResult
  }

  /** The most that a command holds, in bytes. */
  memoryOf(command: string, ...args: Array<string>): number {
    const script = `import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)`
    return 1024 * Number(this.run(mercurial6.python, "-c", script, command, ...args))
  }

  /** A sample repository, unpacked. */
  repository(name: string, samples = corpusFolder): string {
    const folder = join(this.scratch, name)
    if (!existsSync(folder))
      this.run("tar", "-xzf", join(samples, `${name}.tar.gz`), "-C", this.scratch, "--no-same-owner")
    return folder
  }

  newFolder(): string {
    return mkdtempSync(join(this.scratch, "work-"))
  }

  cleanUp(): void {
    rmSync(this.scratch, { recursive: true, force: true })
  }
}
