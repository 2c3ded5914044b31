import { execFile } from "node:child_process"
import { promisify } from "node:util"
import { mercurial } from "../../../../test/support/mercurials.js"

/** Paths and contents have one character for each byte. A file is its content, with any flag; `null` removes it. */
export interface Step {
  readonly files: Record<string, string | { content: string; flag?: "x" | "l"; copy?: string } | null>
  /** Default: the step before. */
  readonly parents?: ReadonlyArray<number>
  readonly branch?: string
}

const script = `
import json, sys
from mercurial import context, hg, ui
try:
    from mercurial import initialization
    initialization.init()
except ImportError:
    pass
repo = hg.repository(ui.ui.load(), sys.argv[1].encode(), create=True)
raw = lambda text: text and text.encode("latin1")
for rev, step in enumerate(json.loads(sys.argv[2])):
    files = {raw(path): {"content": it} if isinstance(it, str) else it for path, it in step["files"].items()}
    def file(repo, ctx, path):
        it = files[path]
        return it and context.memfilectx(
            repo, ctx, path, it["content"].encode("latin1"), it.get("flag") == "l", it.get("flag") == "x", raw(it.get("copy")))
    parents = [repo[p].node() for p in (step.get("parents", [rev - 1]) + [-1])[:2] if p >= 0] + [None, None]
    context.memctx(repo, parents[:2], b"step %d" % rev, list(files), file, b"test", (0, 0), branch=raw(step.get("branch", "default"))).commit()
`

/** A new repository, made by Mercurial in one process. It has no working copy, so any path will do. */
export const makeHistory = async (folder: string, steps: ReadonlyArray<Step>) =>
  void (await promisify(execFile)(mercurial.python, ["-c", script, folder, JSON.stringify(steps)], {
    env: { ...process.env, HGRCPATH: "" }
  }))
