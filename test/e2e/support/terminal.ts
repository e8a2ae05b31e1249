import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished } from 'vitest';
import { scratch } from '../../support/files.ts';
import { eventually } from './network.ts';

/** Runs a command in a real terminal, on a tmux server of its own. When it ends, the screen says `[exit CODE]`. */
export async function inTerminal(command, { cwd, env }) {
  const socket = join(scratch(), 'tmux');
  const tmux = (...args) => execa('tmux', ['-u', '-f', '/dev/null', '-S', socket, ...args], { cwd, env });
  const script = '"$@"; echo "[exit $?]"; read -r _';
  await tmux('new-session', '-d', '-x', '160', '-y', '100', 'sh', '-c', script, 'sh', ...command);
  onTestFinished(() => tmux('kill-server'));
  const screen = async (...flags) => (await tmux('capture-pane', '-p', ...flags)).stdout;
  const shows = (text) => eventually(async () => expect(await screen()).toContain(text), 30_000);
  /** Waits for the text, then presses keys by tmux's names for them. Any other word is typed. */
  const on = async (text, ...keys) => {
    await shows(text);
    await tmux('send-keys', ...keys);
  };
  return { screen, shows, on };
}
