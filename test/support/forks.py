"""Runs Mercurial's scripts in forks of a Python that has loaded its modules, which is most of what a command costs.

Each line that it reads is [id, folder, words, file for stdout, file for stderr]. Each that it writes is [id, exit code].
"""
import gc
import json
import os
import runpy
import shutil
import signal
import sys
import traceback

from mercurial import bundlerepo, commands, debugcommands, dispatch, hg, httppeer, localrepo, pycompat, verify


def run(folder, words, *outputs):
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for descriptor, file in enumerate(outputs, 1):
        os.dup2(os.open(file, os.O_WRONLY | os.O_CREAT), descriptor)
    try:
        os.chdir(folder)
        sys.argv[:] = [shutil.which(words[0]) or words[0], *words[1:]]
        pycompat.sysargv[:] = map(os.fsencode, sys.argv)
        runpy.run_path(sys.argv[0], run_name='__main__')
        return 0
    except SystemExit as end:
        if not isinstance(end.code, str):
            return end.code or 0
        print(end.code, file=sys.stderr)
    except BaseException:
        traceback.print_exc()
    finally:
        sys.stdout.flush()
        sys.stderr.flush()
    return 1


def run_and_report(number, *request):
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    pid = os.fork() or os._exit(run(*request))
    os.write(1, b'[%d, %d]\n' % (number, os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])))


gc.freeze()
signal.signal(signal.SIGCHLD, signal.SIG_IGN)
for line in open(0, 'rb', closefd=False):
    if os.fork() == 0:
        try:
            run_and_report(*json.loads(line))
        finally:
            os._exit(0)
