import { StringDecoder } from 'node:string_decoder';
import { END_OF_WAIT, STATE_LINE_START, serviceOfLine } from '../package/installer/state-lines.ts';
import { eraseLines, type Screen } from './screen.ts';

const [WRAP_OFF, WRAP_ON] = ['\x1b[?7l', '\x1b[?7h'];

/** During a wait, keeps the latest state of each service at the foot of a terminal. Other output passes above them. */
export class LiveLines {
  readonly #screen: Screen;
  readonly #decoder = new StringDecoder();
  readonly #states = new Map<string, string>();
  /** The start of what may turn out to be a state line. */
  #held = '';
  #drawn = 0;
  #isAtLineStart = true;

  constructor(screen: Screen) {
    this.#screen = screen;
  }

  /** Takes the installer's standard error, in chunks that may end anywhere. */
  take(chunk: Buffer): void {
    const lines = (this.#held + this.#decoder.write(chunk)).split(/(?<=\n)/);
    this.#held = '';
    this.#erase();
    for (const line of lines) this.#takeLine(line);
    this.#draw();
  }

  /** Writes to this terminal, or to the other stream that leads to it. */
  print(output: Buffer | string, stream: Pick<Screen, 'write'> = this.#screen): void {
    this.#erase();
    this.#write(output, stream);
    this.#draw();
  }

  /** Leaves the last states on the screen, in full. */
  settle(): void {
    this.#erase();
    this.#write([...this.#states.values(), this.#held].join(''));
    this.#states.clear();
    this.#held = '';
  }

  #takeLine(line: string): void {
    const service = serviceOfLine(line);
    const mayBeOurs =
      line.startsWith(STATE_LINE_START) || [STATE_LINE_START, END_OF_WAIT].some((mark) => mark.startsWith(line));
    if (mayBeOurs && !line.endsWith('\n')) this.#held = line;
    else if (line === END_OF_WAIT) this.settle();
    else if (service === undefined) this.#write(line);
    else this.#states.set(service, line);
  }

  #write(output: Buffer | string, stream: Pick<Screen, 'write'> = this.#screen): void {
    if (output.length === 0) return;
    stream.write(output);
    this.#isAtLineStart = String(output.slice(-1)) === '\n';
  }

  #erase(): void {
    if (this.#drawn > 0) this.#screen.write(eraseLines(this.#drawn));
    this.#drawn = 0;
  }

  /** A line that wraps, or that scrolls off the top, could not be erased again. */
  #draw(): void {
    if (this.#states.size === 0 || !this.#isAtLineStart) return;
    const all = [...this.#states.values()];
    const room = Math.max(2, (this.#screen.rows || 24) - 1);
    const lines = all.length > room ? [`and ${all.length - room + 1} more\n`, ...all.slice(1 - room)] : all;
    this.#screen.write(`${WRAP_OFF}${lines.join('')}${WRAP_ON}`);
    this.#drawn = lines.length;
  }
}
