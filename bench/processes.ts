/** What the sections that run whole processes share. */
import { execFile } from "node:child_process"
import { promisify } from "node:util"
import { bundleCli } from "../scripts/bundle-cli.js"
import type { History } from "./histories.js"
import { env, type Rig } from "./Rig.js"

/** Of the corpus, the smallest is left out. */
export const historiesOf = (rig: Rig): ReadonlyArray<History> => rig.histories.slice(rig.isOnCorpus ? 1 : 0)

export const hgOf = (rig: Rig): string => rig.mercurials[0]!.hg

export const runAside = (words: Array<string>, variables = env) =>
  promisify(execFile)(words[0]!, words.slice(1), { env: variables })

export const newRepository = (rig: Rig): string => {
  const folder = rig.newFolder()
  rig.run(hgOf(rig), "init", folder)
  return folder
}

export const withCommand =
  (section: (rig: Rig, revlog: string) => void | Promise<void>) =>
  async (rig: Rig): Promise<void> =>
    section(rig, await bundleCli(rig.newFolder()))
