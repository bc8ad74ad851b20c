"""A quick test of which hosts answer. It fails a run only if there is no network at all."""

import threading
import time
from collections.abc import Iterable

import requests

from nkbr.config.download import Policy
from nkbr.data.providers.http import SlowError, address, failure, headers, hosts

# A small real request, for a host that ignores HEAD or its front page.
SAMPLES = {
    "api.bcb.gov.br": "dados/serie/bcdata.sgs.433/dados/ultimos/1?formato=json",
    "www3.bcb.gov.br": "wssgs/services/FachadaWSSGS",
    "olinda.bcb.gov.br": "olinda/servico/Expectativas/versao/v1/odata/",
    "servicodados.ibge.gov.br": "api/v3/agregados/1737/periodos/-1/variaveis/63?localidades=N1",
    "apisidra.ibge.gov.br": "values/t/1737/n1/all/v/63/p/last%201",
    "www.ipeadata.gov.br": "api/odata4/Metadados('BM12_TJOVER12')",
    "fred.stlouisfed.org": "graph/fredgraph.csv?id=GDPC1",
    "api.stlouisfed.org": "fred/series/observations",
    "alfred.stlouisfed.org": "graph/alfredgraph.csv?id=GDPC1",
    "www.b3.com.br": "pesquisapregao/download?filelist=TS000114.ex_,",
    "www.tesourotransparente.gov.br": "ckan/api/3/action/status_show",
}


def silent_hosts(providers: Iterable[str], policy: Policy) -> dict[str, str]:
    """The hosts that take neither ``HEAD /`` nor a real request within ``policy.probe``, and why.

    Each host gets a thread that can be abandoned, since a name look-up has no timeout.
    """
    problems = {h: f"{h} is unreachable: timed out" for name in providers for h in hosts(name)}

    def ask(host: str) -> None:
        for method, path in (("HEAD", ""), ("GET", SAMPLES[host])):
            url = f"https://{host}/{path}"
            try:
                requests.request(
                    method,
                    address(url),
                    headers=headers(url),
                    timeout=policy.probe / 3,
                    allow_redirects=False,
                    stream=True,
                ).close()
            except requests.RequestException as error:
                problem = failure(url, error)
                problems[host] = str(problem)
                if method == "HEAD" or not isinstance(problem, SlowError):
                    continue
            problems[host] = ""
            return

    threads = [threading.Thread(target=ask, args=[host], daemon=True) for host in problems]
    deadline = time.monotonic() + policy.probe
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(max(deadline - time.monotonic(), 0))
    return {host: problem for host, problem in problems.items() if problem}
