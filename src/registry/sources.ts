import type { Source } from './types';

const consulted = (citation: string): Source => ({ citation, consulted: true });
const secondhand = (citation: string): Source => ({ citation, consulted: false });

export const SOURCES = {
  andrei2008: consulted(
    'N. Andrei, Accelerated conjugate gradient algorithm with finite difference Hessian/vector product approximation for unconstrained optimization, manuscript of 4 March 2008',
  ),
  alBayatiAbbo2012: consulted(
    'A. Y. Al-Bayati and K. K. Abbo, A new combined conjugate gradient-memoryless BFGS algorithm for solving unconstrained optimization problems (2012)',
  ),
  moghrabi2013: consulted(
    'I. A. R. Moghrabi, A new weighted conjugate gradient method, Int. J. Appl. Math. 26 (2013) 411–424',
  ),
  moghrabiMultiStep: consulted(
    'I. Moghrabi, New non-secant implicit update method for unconstrained optimization (the copy consulted names no journal or year)',
  ),
  sampling: consulted(
    'The paper on a “new sampling three-term precondition PB-algorithm” (the copy consulted lacks its title page)',
  ),
  andrei2007: secondhand(
    'N. Andrei, Scaled conjugate gradient algorithms for unconstrained optimization, Comput. Optim. Appl. 38 (2007) 401–416',
  ),
  armijo1966: secondhand('L. Armijo, Pacific J. Math. 16 (1966) 1–3'),
  biggs1973: secondhand(
    'M. C. Biggs, A note on minimization algorithms making use of non-quadratic properties of the objective function, J. Inst. Math. Appl. 12 (1973) 337–338',
  ),
  broyden1970: secondhand(
    'C. G. Broyden, The convergence of a class of double-rank minimization algorithms, part 2, J. Inst. Math. Appl. 6 (1970) 222–231',
  ),
  bunday1984: secondhand('B. D. Bunday, Basic Optimisation Methods, Edward Arnold (1984)'),
  fletcherPowell1963: secondhand(
    'R. Fletcher and M. J. D. Powell, A rapidly convergent descent method for minimization, Comput. J. 6 (1963) 163–168',
  ),
  fordMoghrabi1994: secondhand(
    'J. A. Ford and I. A. R. Moghrabi, Multi-step quasi-Newton methods for optimization, J. Comput. Appl. Math. 50 (1994) 305–323',
  ),
  fordNarushimaYabe2008: secondhand(
    'J. A. Ford, Y. Narushima and H. Yabe, Multi-step nonlinear conjugate gradient methods for unconstrained minimization, Comput. Optim. Appl. 40 (2008) 191–216',
  ),
  goldstein1965: secondhand('A. A. Goldstein, On steepest descent, SIAM J. Control 3 (1965) 147–151'),
  hagerZhang2005: secondhand(
    'W. W. Hager and H. Zhang, A new conjugate gradient method with guaranteed descent and an efficient line search, SIAM J. Optim. 16 (2005) 170–192',
  ),
  liuNocedal1989: secondhand(
    'D. C. Liu and J. Nocedal, On the limited memory BFGS method for large scale optimization, Math. Programming 45 (1989) 503–528',
  ),
  moralesNocedal1997: secondhand(
    'J. L. Morales and J. Nocedal, Automatic preconditioning by limited memory quasi-Newton updating, report OTC 97/08, Northwestern University',
  ),
  moreThuente1994: secondhand(
    'J. J. Moré and D. J. Thuente, Line search algorithms with guaranteed sufficient decrease, ACM Trans. Math. Software 20 (1994) 286–307',
  ),
  nash1985: secondhand(
    'S. G. Nash, Preconditioning of truncated-Newton methods, SIAM J. Sci. Stat. Comput. 6 (1985) 599–616',
  ),
  nocedalWright2006: secondhand(
    'J. Nocedal and S. J. Wright, Numerical Optimization, 2nd ed., Springer (2006)',
  ),
  powell1977: secondhand(
    'M. J. D. Powell, Restart procedures for the conjugate gradient method, Math. Programming 12 (1977) 241–254',
  ),
  shannoPhua1976: secondhand(
    'D. F. Shanno and K. H. Phua, Algorithm 500: minimization of unconstrained multivariate functions, ACM Trans. Math. Software 2 (1976) 87–94',
  ),
  wolfe1969: secondhand('P. Wolfe, Convergence conditions for ascent methods, SIAM Rev. 11 (1969) 226–235'),
  yuan1991: secondhand(
    'Y. Yuan, A modified BFGS algorithm for unconstrained optimization, IMA J. Numer. Anal. 11 (1991) 325–332',
  ),
} as const;
