import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process"
import { once } from "node:events"
import { readFileSync } from "node:fs"

const ticksPerSecond = 100

/** A server in a process of its own, which prints its URL first. What it has used is read from Linux's /proc. */
export class Served {
  private constructor(
    private readonly child: ChildProcessWithoutNullStreams,
    readonly url: string
  ) {}

  static async during<A>(
    words: Array<string>,
    env: NodeJS.ProcessEnv,
    use: (server: Served) => A
  ): Promise<Awaited<A>> {
    const child = spawn(words[0]!, words.slice(1), { env })
    try {
      const [line] = await once(child.stdout, "data")
      return await use(new Served(child, `http://127.0.0.1:${/:(\d+)/.exec(line)![1]}/`))
    } finally {
      child.kill()
    }
  }

  /** User and system time so far, in ms. */
  get millis(): number {
    const fields = readFileSync(`/proc/${this.child.pid}/stat`, "utf8").split(") ")[1]!.split(" ")
    return (1000 * fields.slice(11, 15).reduce((sum, ticks) => sum + Number(ticks), 0)) / ticksPerSecond
  }

  /** The most that it has held, in bytes. */
  get memory(): number {
    return 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${this.child.pid}/status`, "utf8"))![1])
  }
}
