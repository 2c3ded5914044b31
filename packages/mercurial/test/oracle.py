"""Asks Mercurial, in one process, what the tests would otherwise start it hundreds of times for. Prints JSON.

Bytes become strings with one character for each.
"""
import hashlib, json, os, sys
from mercurial import context, dispatch, error, extensions, hg, merge as merging, metadata, store, ui as uimod


def text(value):
    return value.decode("latin1")


def is_narrow(folder):
    return os.path.exists(folder + "/.hg/store/narrowspec")


def open_repository(folder):
    ui = uimod.ui.load()
    ui.setconfig(b"censor", b"policy", b"abort")
    ui.setconfig(b"storage", b"revlog.persistent-nodemap.slow-path", b"allow")
    ui.setconfig(b"lfs", b"usercache", b"null")
    if is_narrow(folder):
        ui.setconfig(b"extensions", b"narrow", b"")
        extensions.loadall(ui)
    return hg.repository(ui, os.fsencode(folder)).unfiltered()


def verify(*folders):
    """Whether `hg verify` passes each, with censored revisions allowed."""

    def passes(folder):
        options = "--config censor.policy=ignore --config storage.revlog.persistent-nodemap.slow-path=allow"
        options += " --config lfs.usercache=null" + " --config extensions.narrow=" * is_narrow(folder)
        arguments = [os.fsencode(word) for word in ["-R", folder, "verify", "-q", *options.split()]]
        try:
            return not dispatch.dispatch(dispatch.request(arguments, fout=sys.stderr.buffer))
        except Exception:
            return False

    return [passes(folder) for folder in folders]


def recover(*folders):
    """Runs `hg recover` where there is a journal, and then `verify`. Gives the number of changesets, or -1."""
    for folder in folders:
        if os.path.exists(folder + "/.hg/store/journal"):
            dispatch.dispatch(dispatch.request([b"-R", os.fsencode(folder), b"recover", b"-q"], fout=sys.stderr.buffer))
    return [len(open_repository(folder)) if passes else -1 for folder, passes in zip(folders, verify(*folders))]


def commit(folder, file):
    """Makes commits without a working copy, in a new repository, and gives their nodes. Parents count among them."""
    repository, nodes = hg.repository(uimod.ui.load(), os.fsencode(folder), create=True), []
    raw = lambda value: value and value.encode()
    for change in json.load(open(file)):
        files = {raw(it["path"]): it for it in change["files"]}

        def file_of(_, draft, path):
            it = files[path]
            if not it.get("remove"):
                kinds = it["kind"] == "symlink", it["kind"] == "executable"
                return context.memfilectx(repository, draft, path, raw(it["content"]) or b"", *kinds, raw(it.get("copiedFrom")))

        parents = [*(nodes[at] for at in change["parents"]), None, None][:2]
        extras = {raw(key): raw(value) or b"" for key, value in change["extras"].items()}
        draft = context.memctx(
            repository, parents, raw(change["description"]) or b"", list(files), file_of, raw(change["user"]),
            (change["time"], change["offset"]), extras, raw(change["branch"]),
        )
        nodes.append(repository.commitctx(draft))
    return [node.hex() for node in nodes]


def merge(folder, file):
    """Merges each pair of changesets in the working copy. Gives what that does to the first one's files, or None."""
    repository = open_repository(folder)
    repository.ui.setconfig(b"ui", b"merge", b":merge")
    repository.ui.fout = repository.ui.ferr = open(os.devnull, "wb")

    def describe(changeset, path):
        if path not in changeset:
            return None
        kind = {b"": "file", b"x": "executable", b"l": "symlink"}[changeset.flags(path)]
        return kind + " " + hashlib.sha1(changeset[path].data()).hexdigest()

    def outcome(ours, theirs):
        merging.clean_update(ours)
        merging.purge(repository, repository.narrowmatch())
        try:
            if merging.merge(theirs).unresolvedcount:
                return None
        except error.InputError:
            # It cannot follow a folder whose files have moved to the root.
            ours.repo().vfs.tryunlink(b"updatestate")
            return "fails"
        merged = repository[None]
        paths = [path for path in merged.files() if describe(merged, path) != describe(ours, path)]
        return {path.decode(): describe(merged, path) for path in paths}

    with repository.wlock():
        return [outcome(*(repository[bytes.fromhex(node)] for node in pair)) for pair in json.load(open(file))]


def names(folder):
    repository = open_repository(folder).filtered(b"visible")
    hexes = lambda nodes: {name.decode(): nodes[name].hex() for name in sorted(nodes) if name != b"tip"}
    return {
        "bookmarks": hexes(repository._bookmarks),
        "tags": hexes(repository.tags()),
        "branches": hexes({name: repository.branchtip(name) for name in repository.branchmap()}),
        "phases": [text(repository.unfiltered()[rev].phasestr()) for rev in repository.unfiltered()],
    }


def content(file):
    try:
        return hashlib.sha1(file.data()).hexdigest()
    except error.Abort as abort:
        if b"censored" not in abort.message:
            raise
        return "CensoredRevision"
    except error.LookupError:
        return "CorruptRepository"


def changes(changeset):
    files = metadata.compute_all_files_changes(changeset)
    found = {text(path): ["touched"] for path in files.touched}
    for action in ["added", "merged", "removed", "salvaged"]:
        found.update({text(path): [action] for path in getattr(files, action)})
    for parent, copies in [("p1", files.copied_from_p1), ("p2", files.copied_from_p2)]:
        for path, source in copies.items():
            found[text(path)] += [parent, text(source)]
    is_held = changeset.repo().narrowmatch()
    return {path: change for path, change in found.items() if is_held(path.encode("latin1")) and path[-1] != "/"}


def describe(folder, most_changesets, most_files):
    """Evenly spread changesets, each with its files and the content of some, as `hg cat` gives it."""
    repository = open_repository(folder)
    spread = lambda items, most: items[:: -max(1, -(-len(items) // int(most)))]
    described = []
    for rev in spread(range(len(repository)), most_changesets):
        changeset = repository[rev]
        manifest = changeset.manifest()
        paths = sorted(manifest.walk(repository.narrowmatch()))
        stored = repository.changelog.changelogrevision(rev)
        try:
            changed = changes(changeset)
        except error.LookupError:
            changed = None
        described.append({
            "rev": rev,
            "node": text(changeset.hex()),
            "parents": [changeset.p1().rev(), changeset.p2().rev()],
            "user": text(stored.user),
            "date": list(changeset.date()),
            "extras": {text(key): text(value) for key, value in changeset.extra().items()},
            "description": text(stored.description),
            "files": [[text(path), manifest[path].hex(), text(manifest.flags(path))] for path in paths],
            "contents": [[text(path), content(changeset[path])] for path in spread(paths, most_files)],
            "changes": changed,
        })
    return {"described": described, "passes": verify(folder)[0]}


def encode(file):
    """Each name under the four encodings."""
    names = [name.encode("latin1") for name in json.load(open(file))]
    encodings = [store.encodedir, store.encodefilename, store._plainhybridencode, store._pathencode]
    return [[text(encoding(name)) for encoding in encodings] for name in names]


json.dump(globals()[sys.argv[1]](*sys.argv[2:]), sys.stdout)
