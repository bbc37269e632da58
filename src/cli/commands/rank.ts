import { type Command, Option } from 'commander';
import { DEFAULT_WAIT_SECONDS } from '../../network/ticks.js';
import { InputError, TetraflowError, messageOf } from '../../errors.js';
import { abortOnSignals } from '../../signals.js';
import { type LogFormat, createRankDisplay } from '../display.js';
import { countFromZero, logFormatOption, portNumber, seconds, wholeNumber } from '../flags.js';

interface RankFlags {
  coordinator?: string;
  index?: number;
  count: number;
  advertise?: string;
  port?: number;
  wait: number;
  tlsCa?: string;
  logFormat?: LogFormat;
  restartable?: boolean;
  invited?: boolean;
  grouped?: boolean;
}

async function serve(flags: RankFlags): Promise<void> {
  const { coordinator, count, advertise, port, wait, tlsCa, logFormat } = flags;
  if (!coordinator) throw new InputError("required option '--coordinator <url>' not specified");
  const signal = abortOnSignals();
  const [{ indexFromEnvironment }, { parseCoordinatorUrl, parseHost }, { readPem, tokenFromEnvironment }] =
    await Promise.all([
      import('../../rank/options.js'),
      import('../../network/address.js'),
      import('../../network/credentials.js'),
    ]);
  const url = parseCoordinatorUrl(coordinator);
  if (tlsCa && !url.startsWith('wss')) throw new InputError('--tls-ca needs a wss:// URL.');
  const launcherIndex = indexFromEnvironment();
  const options = {
    url,
    token: tokenFromEnvironment(),
    trust: { ca: tlsCa && readPem(tlsCa) },
    index: flags.index ?? (launcherIndex && launcherIndex * count),
    advertise: advertise && parseHost(advertise),
  };
  if (count > 1) return serveSeveral({ ...flags, index: options.index }, signal);
  if (flags.grouped) (await import('../../rank/group.js')).enterGroup(signal);

  const { NoCoordinator, join } = await import('../../rank/join.js');
  const onEvent = createRankDisplay(logFormat);
  let unwanted = false;
  const { exitCode, message } = await join({ ...options, port, wait, signal, onEvent }).catch((error: unknown) => {
    unwanted = error instanceof NoCoordinator;
    return { exitCode: error instanceof TetraflowError ? error.exitCode : 1, message: messageOf(error) };
  });
  onEvent({ event: 'rank.ended', exitCode, message });
  if (message) process.stderr.write(`error: ${message}\n`);
  // The solver may be in the middle of a step.
  process.exit(flags.restartable && (unwanted || exitCode === 2) ? 0 : exitCode);
}

async function serveSeveral({ count, index, port }: RankFlags, signal: AbortSignal): Promise<void> {
  if (port && port + count > 65536) throw new InputError(`--port ${port} leaves no room for ${count} ports in a row.`);
  const { runGroup } = await import('../../rank/group.js');
  const argumentsOf = (place: number): string[] => [
    ...['--grouped', '--count', '1'],
    ...(index === undefined ? [] : ['--index', String(index + place)]),
    ...(port ? ['--port', String(port + place)] : []),
  ];
  process.exitCode = await runGroup(count, argumentsOf, signal);
}

export function register(program: Command): void {
  program
    .command('rank')
    .description('serve a coordinator as one of its ranks; needs no files')
    .option('--coordinator <url>', 'ws://HOST:PORT, or wss://HOST:PORT for TLS (required)')
    .option('--index <n>', 'the rank to ask for (default: from Kubernetes, Slurm or MPI variables)', countFromZero)
    .option('--count <n>', 'how many ranks to run, each in a process of its own', wholeNumber, 1)
    .option('--advertise <host>', 'address for other ranks to call (default: the one that reaches the coordinator)')
    .option('--port <port>', 'port for other ranks to call (default: a free one)', portNumber)
    .option('--wait <seconds>', 'how long to wait for the coordinator to appear', seconds, DEFAULT_WAIT_SECONDS)
    .option('--tls-ca <file>', "PEM certificate of the coordinator, or of its authority (default: the system's)")
    .option('--restartable', 'exit with 0 where starting again cannot help, for a launcher that restarts what fails')
    .addOption(logFormatOption())
    .addOption(new Option('--grouped', 'one of the processes of --count').hideHelp())
    .addOption(new Option('--invited', 'take everything from standard input, as `run --hosts` sends it').hideHelp())
    .addHelpText('after', '\nThe shared secret comes from TETRAFLOW_TOKEN.')
    .action(async (flags: RankFlags) =>
      flags.invited ? (await import('../../rank/invited.js')).main() : serve(flags),
    );
}
