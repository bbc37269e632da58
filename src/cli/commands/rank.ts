import { type Command, Option } from 'commander';
import { DEFAULT_WAIT_SECONDS } from '../../network/ticks.js';
import { InputError, TetraflowError, messageOf } from '../../errors.js';
import { abortOnSignals } from '../../signals.js';
import { type LogFormat, createRankDisplay } from '../display.js';
import { countFromZero, logFormatOption, portNumber, seconds } from '../flags.js';

interface RankFlags {
  coordinator?: string;
  index?: number;
  advertise?: string;
  port?: number;
  wait: number;
  tlsCa?: string;
  logFormat?: LogFormat;
  invited?: boolean;
}

async function serve({ coordinator, index, advertise, port, wait, tlsCa, logFormat }: RankFlags): Promise<void> {
  if (!coordinator) throw new InputError("required option '--coordinator <url>' not specified");
  const signal = abortOnSignals();
  const [{ join }, { indexFromEnvironment }, { parseCoordinatorUrl, parseHost }, { readPem, tokenFromEnvironment }] =
    await Promise.all([
      import('../../rank/join.js'),
      import('../../rank/options.js'),
      import('../../network/address.js'),
      import('../../network/credentials.js'),
    ]);
  const url = parseCoordinatorUrl(coordinator);
  if (tlsCa && !url.startsWith('wss')) throw new InputError('--tls-ca needs a wss:// URL.');
  const onEvent = createRankDisplay(logFormat);
  const options = {
    url,
    token: tokenFromEnvironment(),
    trust: { ca: tlsCa && readPem(tlsCa) },
    index: index ?? indexFromEnvironment(),
    advertise: advertise && parseHost(advertise),
  };
  const { exitCode, message } = await join({ ...options, port, wait, signal, onEvent }).catch((error: unknown) => ({
    exitCode: error instanceof TetraflowError ? error.exitCode : 1,
    message: messageOf(error),
  }));
  onEvent({ event: 'rank.ended', exitCode, message });
  if (message) process.stderr.write(`error: ${message}\n`);
  // The solver may be in the middle of a step.
  process.exit(exitCode);
}

export function register(program: Command): void {
  program
    .command('rank')
    .description('serve a coordinator as one of its ranks; needs no files')
    .option('--coordinator <url>', 'ws://HOST:PORT, or wss://HOST:PORT for TLS (required)')
    .option('--index <n>', 'the rank to ask for (default: from Kubernetes, Slurm or MPI variables)', countFromZero)
    .option('--advertise <host>', 'address for other ranks to call (default: the one that reaches the coordinator)')
    .option('--port <port>', 'port for other ranks to call (default: a free one)', portNumber)
    .option('--wait <seconds>', 'how long to wait for the coordinator to appear', seconds, DEFAULT_WAIT_SECONDS)
    .option('--tls-ca <file>', "PEM certificate of the coordinator, or of its authority (default: the system's)")
    .addOption(logFormatOption())
    .addOption(new Option('--invited', 'take everything from standard input, as `run --hosts` sends it').hideHelp())
    .addHelpText('after', '\nThe shared secret comes from TETRAFLOW_TOKEN.')
    .action(async (flags: RankFlags) => void (await (flags.invited ? import('../../rank/main.js') : serve(flags))));
}
