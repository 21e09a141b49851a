import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { hostname, tmpdir, userInfo } from 'node:os';
import { delimiter, join } from 'node:path';
import { until } from '../experiment/harness';

const PATH = [process.env.PATH, '/usr/sbin'].join(delimiter);

export const slurmIsInstalled = ['slurmctld', 'slurmd', 'sbatch'].every(
  (command) => !spawnSync(command, ['-V'], { env: { PATH, SLURM_CONF: '/dev/null' } }).error,
);

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** A cluster of one node with two processors, on loopback, which only this test knows of. */
export async function startSlurm() {
  const folder = mkdtempSync(join(tmpdir(), 'nadir-slurm-'));
  const [host, { username }] = [hostname().split('.')[0], userInfo()];
  const [controllerPort, nodePort] = await freePorts(2);
  const settings = {
    ClusterName: 'nadir',
    SlurmctldHost: `${host}(127.0.0.1)`,
    SlurmctldPort: controllerPort,
    SlurmdPort: nodePort,
    CommunicationParameters: 'NoCtldInAddrAny,NoInAddrAny',
    AuthType: 'auth/none',
    CredType: 'cred/none',
    SlurmUser: username,
    SlurmdUser: username,
    StateSaveLocation: join(folder, 'state'),
    SlurmdSpoolDir: join(folder, 'spool'),
    SlurmctldPidFile: join(folder, 'controller.pid'),
    SlurmdPidFile: join(folder, 'node.pid'),
    ProctrackType: 'proctrack/linuxproc',
    TaskPlugin: 'task/none',
    JobAcctGatherType: 'jobacct_gather/none',
    SelectType: 'select/cons_tres',
    SelectTypeParameters: 'CR_CPU',
    SchedulerParameters: 'batch_sched_delay=0,sched_interval=1',
    MaxArraySize: 5,
    MpiDefault: 'none',
    ReturnToService: 2,
    SlurmdParameters: 'config_overrides',
    NodeName: `n1 NodeHostname=${host} NodeAddr=127.0.0.1 CPUs=2`,
    PartitionName: 'main Nodes=n1 Default=YES State=UP',
  };
  const inherited = Object.keys(process.env).filter((name) =>
    /^(SLURM|SBATCH|SQUEUE|SCANCEL|SINFO)_/.test(name),
  );
  const env = {
    ...Object.fromEntries(inherited.map((name) => [name, undefined])),
    PATH,
    SLURM_CONF: join(folder, 'slurm.conf'),
  };
  for (const name of ['state', 'spool']) mkdirSync(join(folder, name));
  writeFileSync(
    env.SLURM_CONF,
    Object.entries(settings)
      .map(([name, value]) => `${name}=${value}\n`)
      .join(''),
  );

  const options = { cwd: folder, env: { ...process.env, ...env } };
  const command = (name, ...args) => spawnSync(name, args, { ...options, encoding: 'utf8' }).stdout.trim();
  const daemons = [
    spawn('slurmctld', ['-D'], { ...options, stdio: 'ignore' }),
    spawn('slurmd', ['-D', '-N', 'n1'], { ...options, stdio: 'ignore' }),
  ];
  const exits = daemons.map((daemon) => once(daemon, 'exit'));
  const emptied = () => until(() => command('squeue', '--noheader') === '', 'an empty queue');
  const end = async () => {
    for (const daemon of daemons) daemon.kill('SIGKILL');
    await Promise.all(exits);
    rmSync(folder, { recursive: true, force: true });
  };
  await until(() => command('sinfo', '--noheader', '--format=%t') === 'idle', 'Slurm to start').catch(
    async (error) => {
      await end();
      throw error;
    },
  );
  const stop = () => {
    command('scancel', '--partition=main');
    return emptied().finally(end);
  };
  return { env, command, emptied, stop };
}
