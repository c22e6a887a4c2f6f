import pytest

from talbp.formats import read
from talbp.formats.words.roles import column_role

HEADERS = {
    "id": "Task ID|task_no|Op. No.|Task #|TaskID|Element number|Vorgangsnummer|AG-Nr.|N° tâche"
    "|工程番号|작업번호|Kode Tugas",
    "name": "Task name|Description|Work element description|Vorgangsbezeichnung|Désignation|作業内容|Наименование",
    "time": "Time|TIME (sec)|Processing time [s]|tasktime|Vorgangsdauer|Fügezeit|Durée (min)"
    "|Czas trwania|Время, с|Thời gian (giây)|İşlem Süresi|Duration_s|Performance time",
    "standard-time": "Std. Time|SMV|标准工时|Tempo padrão|Waktu Baku (detik)|Vorgabezeit",
    "time?": "Cycle time|Seconds|t (s)|Total time",
    "side": "Side|L/R/E|Side (L/R/E)|Preferred side|Montageseite|Côté|Strona|작업방향|Operation side",
    "side-used": "Side used|Current side|Assigned side",
    "predecessors": "Pred.|Immediate Predecessor(s)|Depends on|Must follow|Predecessor IDs|Precedence|Predecessor 2"
    "|Tasks that must precede|Preceding tasks|Direkte Vorgaenger|Tâches antérieures|Atividades precedentes|先行作業"
    "|Poprzedniki|Предшествующие операции|Precedence relations|Must be done after|Task must follow task listed below",
    "successors": "Successors|Immediate followers|Next task|Followed by|Precedes|Nachfolger|紧后工序|Must precede",
    "fixed": "Fixed station|fixed_station|Allowed stations|Positional restriction|Feste Station|Station (fixed)",
    "same": "Same station as|Same operator as|Together with|Positive zoning|sameStationAs",
    "apart": "Apart from|Not with|Not in same station as|Negative zoning|Incompatible with",
    "synchronous": "Synchronous with|Sync|At the same time as",
    "station": "Station|Current station|Workstation no.|Mated station",
    "tool": "Tool(s)|Station equipment|Tools needed|Equipment|Machine name|Machine type|Betriebsmittel|Outillage|工具",
    "forbidden": "Forbidden stations|Not at|Not in station|Excluded workstations|Verbotene Stationen|Postes interdits",
    "min-after": "Min stations after|At least stations after|Minimum distance after|Mindestabstand nach",
    "max-from": "Max stations from|Max distance to|Within stations from|Distance maximale",
    "sequence": "Order|Step in station|Station sequence|Reihenfolge|Work order",
    "move-cost": "Move cost|Cost to move|Relocation cost (EUR)|Umzugskosten|Coût de déplacement",
    "start": "Start|Start time (s)",
    "": "Setup time|Idle time|Cumulative time|Number of followers|Station time|Takt time|Part number"
    "|Positional weight|Shift time",
}


@pytest.mark.parametrize("role", HEADERS)
def test_headers_have_their_roles(role):
    assert {header: column_role(header) for header in HEADERS[role].split("|") if column_role(header) != role} == {}


@pytest.mark.parametrize(
    ("encoding", "header", "name", "left", "right"),
    [
        ("cp1252", "Tâche;Libellé;Durée;Côté;Antécédents", "Pièce", "G", "D"),
        ("cp1252", "Tarefa;Descrição;Tempo;Lado;Precedências", "Fixação", "E", "D"),
        ("cp1252", "Task;Name;Time;Side;Predecessors", "Größe prüfen", "LH", "RH"),
        ("cp1250", "Operace;Název;Čas;Strana;Předchůdci", "Šroubování dveří", "vlevo", "vpravo"),
        ("cp1254", "Görev;Açıklama;Süre;Yön;Öncüller", "Kapağı tak", "Sol", "Sağ"),
        ("cp1251", "Операция;Название;Время;Сторона;Предшественники", "Сборка", "левая", "правая"),
        ("cp932", "作業番号;作業名;作業時間;左右;先行作業", "ドア取付", "左", "右"),
        ("cp949", "작업번호;작업명;작업시간;방향;선행작업", "문 조립", "좌", "우"),
        ("cp950", "工序編號;名稱;作業時間;方位;緊前工序", "安裝車門", "左", "右"),
        ("gb18030", "编号;名称;工时;方位;前置任务", "安装车门", "左侧", "右侧"),
        ("utf-16", "Task;Name;Time;Side;Predecessors", "Tür", "left", "RIGHT"),
        ("utf-8-sig", "Task;Name;Time;Side;Predecessors", "🚚", "L (left)", "r"),
    ],
)
def test_languages_and_their_encodings(save, brief, encoding, header, name, left, right):
    line = read(save(f"{header}\r\n1;{name};4,5;{left};\r\n2;x;3;{right};1\r\n", encoding=encoding))
    assert brief(line) == "1:4.5L 2:3R | 1>2"
    assert line.tasks[0].name == name


def test_columns_can_be_named(save, brief, refusal):
    table = "Gweithred,Amser,Angen\nA,4,\nB,5,A\n"
    assert "--time-column" in refusal(table)
    assert "--column Angen=predecessors" in refusal(table, time_column="Amser", columns={"Gweithred": "id"})
    line = read(save(table), time_column="amser", columns={"Gweithred": "id", "@C": "predecessors"})
    assert brief(line) == "A:4E B:5E | A>B"
    assert "no column 'Oops'" in refusal("Task,Time\n1,2\n", time_column="Oops")
    assert "'needs' is not known" in refusal(table, columns={"Angen": "needs"})
