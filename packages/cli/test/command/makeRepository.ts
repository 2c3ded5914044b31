import { writeFileSync } from "node:fs"
import { hg } from "../../../../test/support/hg.js"
import type { User } from "./run.js"

export const commit = (me: User, message: string) =>
  hg(me.path("repo"), "commit", "-A", "-d", "86400 -3600", "-m", message)

/** Two changesets: the second changes `README` and renames `src/old`. */
export const makeRepository = async (me: User, ...config: Array<string>) => {
  await hg(me.folder, "init", "repo", ...config.flatMap((setting) => ["--config", setting]))
  me.write("repo/README", "one\n")
  me.write("repo/src/old", "code\n")
  writeFileSync(Buffer.concat([Buffer.from(me.path("repo/caf")), Buffer.of(0xe9)]), "latin\n")
  await commit(me, "start")
  me.write("repo/README", "two\n")
  await hg(me.path("repo"), "rename", "src/old", "src/new")
  await commit(me, "rename \x1b[2J\n\nand more")
}
