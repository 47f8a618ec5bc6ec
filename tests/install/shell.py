"""An interactive bash on a pseudo-terminal, to press Tab in."""

import os
import pty
import re
import signal


class Shell:
    def __init__(self, folder, environment, completion):
        self.pid, self.terminal = pty.fork()
        if self.pid == 0:
            os.chdir(folder)
            os.execvpe("bash", ["bash", "--norc", "--noprofile", "-i"],
                       {**environment, "TERM": "dumb", "INPUTRC": os.devnull, "HISTFILE": "",
                        "COMPLETION": str(completion)})
        self.type('source "$COMPLETION"; bind "set page-completions off"; '
                  'bind "set completion-query-items 0"; '
                  r"""bind -x '"\C-]": printf "\173%s\175\n" "$READLINE_LINE"'; """
                  r'printf "\173\175\n"' + "\n")

    def type(self, keys):
        """What appears up to the next {text}, and that text."""
        os.write(self.terminal, keys.encode())
        shown = b""
        while not (found := re.search(rb"\{(.*)\}\r\n", shown)):
            shown += os.read(self.terminal, 4096)
        return shown[:found.start()].decode(), found[1].decode()

    def complete(self, line):
        """The line after one Tab."""
        return self.type(f"\x15{line}\t\x1d")[1]

    def choices(self, line):
        """The words on the screen after asking for the list."""
        return self.type(f"\x15{line}\x1b?\x1d")[0].split()

    def close(self):
        os.kill(self.pid, signal.SIGKILL)
        os.waitpid(self.pid, 0)
        os.close(self.terminal)
