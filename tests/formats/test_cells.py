"""Times, sides and flags as people write them."""

import pytest

from talbp import Fixed, InputError
from talbp.formats import read


@pytest.mark.parametrize(
    ("header", "first", "second", "times"),
    [
        ("Time", "1'30", "0'45\"", [90, 45]),
        ("Time", "4″", "5.5''", [4, 5.5]),
        ("Time", "1h 30m", "45m", [5400, 2700]),
        ("Time", "1h30", "1 h 2 min 3 s", [5400, 3723]),
        ("Time", "PT1M6S", "PT5.5S", [66, 5.5]),
        ("Time", "0 days 00:01:04", "0 days 00:00:05.500000", [64, 5.5]),
        ("Time", "12:01:30 AM", "12:00:45 AM", [90, 45]),
        ("Time", "1:30", ":45", [90, 45]),
        ("Time (mm.ss)", "1.30", "0.45", [90, 45]),
        ("Time (min,sec)", "1,3", "2", [90, 120]),
        ("Time", "120 TMU", "45 TMU", [120, 45]),
        ("Duration", "2 days", "1 day", [2, 1]),
        ("Unit time", "4", "5", [4, 5]),
        ("Time per unit", "4", "5", [4, 5]),
        ("Time\tUnit", "4\ts", "0.5\tmin", [4, 30]),
        ("Time\tTime unit", "4\tmin", "0.5\tmin", [4, 0.5]),
    ],
)
def test_times(save, header, first, second, times):
    line = read(save(f"Task\tPred\t{header}\nA\t\t{first}\nB\tA\t{second}\n"))
    assert [task.time for task in line.tasks] == times


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Time (mm.ss)", "1.30", "0.75"),
        ("Time", "4", "2 pieces"),
        ("Time", "4 s", "30s 1m"),
        ("Time", "4", "1 30"),
    ],
)
def test_times_that_are_refused(refusal, header, first, second):
    assert "cell C3: the time of task B" in refusal(f"Task\tPred\t{header}\nA\t\t{first}\nB\tA\t{second}\n")


def test_one_time_merged_over_two_tasks_is_refused(save):
    with pytest.raises(InputError, match="cell B3: the time of task 2 is missing"):
        read(save({"S": [["Task", "Time", "Pred"], [1, 4], [2, None, 1]]}, merged=["B2:B3"]))


@pytest.mark.parametrize(
    ("header", "words", "encoding"),
    [
        ("Nr.;Ausführungszeit;Bandseite;Vorgängeraufgaben", "L|R|B", "cp1252"),
        ("Tâche;Durée;Coté;Tâches antérieures", "Côté gauche|Droite|Les deux côtés", "cp1252"),
        ("Nº de tarea;Tiempo (seg);Lado de la línea;Tareas que deben preceder", "Izq.|Der.|Ambos lados", "cp1252"),
        ("Operazione;Tempo ciclo (s);Lato;Precedenze", "SX|DX|SX/DX", "cp1252"),
        ("Номер;Норма времени;Сторона конвейера;Предшественники", "левая|правая|обе стороны", "koi8_r"),
        ("İş Elemanı No;İşlem Süresi (sn);Operasyon Yönü;Öncül İşler", "Sol|Sağ|Her İki Taraf", "cp1254"),
        ("作業No.;標準時間;左右区分;先行作業No.", "左|右|共通", "euc_jp"),
        ("Elemen Kerja;Waktu Baku (detik);Sisi;Elemen Pendahulu", "Kiri|Kanan|Kiri/Kanan", "utf-8"),
        ("Task;Time;Type;Pre-task", "L-type|R-type|E-type", "ascii"),
    ],
)
def test_sides_in_phrases(save, brief, header, words, encoding):
    left, right, either = words.split("|")
    path = save(f"{header}\n1;4;{left};\n2;5;{right};\n3;6;{either};1 2\n", encoding=encoding)
    assert brief(read(path)) == "1:4L 2:5R 3:6E | 1>3 2>3"


@pytest.mark.parametrize("side", ['"', "not left", "rear side", "side", "left first"])
def test_what_is_not_a_side_is_refused(refusal, side):
    rows = [["Task", "Time", "Side", "Pred"], [1, 4, "L"], [2, 5, side, 1]]
    assert "cell C3: the side of task 2" in refusal({"S": rows})


def test_a_fixed_station_of_1_is_no_flag(save):
    line = read(save("Task,Time,Pred,Station,Fixed station\nA,4,,2,1\nB,5,A,2,\n"))
    assert line.restrictions == (Fixed("A", 1),)
